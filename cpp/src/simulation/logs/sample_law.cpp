// The order statistics behind the empirical law.

#include "simulation/logs/sample_law.hpp"

#include <algorithm>
#include <mutex>

#include "distributions/continuous_model.hpp"
#include "support/lazy.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// A sample that answers its first few questions by a pass or a selection, and is sorted if more come.
class OrderStatistics {
 public:
  explicit OrderStatistics(TimeSample sample) : values_(std::move(sample.positive)), size_(sample.size) {
    size_ = std::max<Int>(size_, 1);
    Sum sum;
    for (const double value : values_) sum += value;
    mean_ = sum.value() / real(size_);
    Sum squares;
    for (const double value : values_) {
      squares += (value - mean_) * (value - mean_);
      lowest_ = std::min(lowest_, value);
      highest_ = std::max(highest_, value);
    }
    var_ = (squares.value() + real(zeros()) * mean_ * mean_) / real(size_);
    if (zeros() > 0) lowest_ = 0;
  }

  Int size() const { return size_; }
  Int zeros() const { return size_ - length(values_); }
  double mean() const { return mean_; }
  double var() const { return var_; }
  std::pair<double, double> range() const { return {lowest_, highest_}; }

  Int count_above(double x) const {
    if (x <= 0) return x < 0 ? size_ : length(values_);
    const std::scoped_lock lock(mutex_);
    if (sorted_by_now()) return values_.end() - std::upper_bound(values_.begin(), values_.end(), x);
    return std::count_if(values_.begin(), values_.end(), [x](double value) { return value > x; });
  }

  /// The value that has `rank` others after it in rising order.
  double from_top(Int rank) const {
    if (rank >= length(values_)) return lowest_;
    const std::scoped_lock lock(mutex_);
    const auto place = values_.end() - 1 - rank;
    if (!sorted_by_now()) std::nth_element(values_.begin(), place, values_.end());
    return *place;
  }

  double moment(int order) const {
    const std::scoped_lock lock(mutex_);
    Sum sum;
    for (const double value : values_) sum += std::pow(value, order) / real(size_);
    return sum.value();
  }

 private:
  bool sorted_by_now() const {
    constexpr Int passes_worth_a_sort = 12;
    if (++questions_ == passes_worth_a_sort) std::sort(values_.begin(), values_.end());
    return questions_ >= passes_worth_a_sort;
  }

  mutable std::vector<double> values_;
  mutable std::mutex mutex_;
  mutable Int questions_ = 0;
  Int size_;
  double mean_ = 0;
  double var_ = 0;
  double lowest_ = infinity;
  double highest_ = 0;
};

class SampleLaw final : public ContinuousModel {
 public:
  explicit SampleLaw(std::function<TimeSample()> take)
      : sample_([take = std::move(take)] { return std::make_unique<OrderStatistics>(take()); }) {}

  Estimate sf(double x) const override { return {share(sample().count_above(x * (1 + same_time))), 0}; }

  std::pair<double, double> atom(double low, double high) const override {
    const Int from_low = sample().count_above(std::nextafter(low, -infinity));
    const Int within = from_low - sample().count_above(high);
    return {within > 0 ? sample().from_top(from_low - 1) : low, share(within)};
  }

  std::optional<double> exact_isf(double q) const override {
    return sample().from_top(allowed_count(q, sample().size()));
  }

  double draw(Random& random) const override {
    return sample().from_top(static_cast<Int>(random.uniform() * real(sample().size())));
  }

  std::pair<double, double> support() const override { return sample().range(); }
  double moment(int order) const override { return order == 1 ? sample().mean() : sample().moment(order); }
  double var() const override { return sample().var(); }
  double floor() const override { return 0; }

 private:
  const OrderStatistics& sample() const { return *sample_.get(); }
  double share(Int count) const { return real(count) / real(sample().size()); }

  Lazy<std::unique_ptr<OrderStatistics>> sample_;
};

}  // namespace

ContinuousDistribution sample_law(std::function<TimeSample()> take) {
  return ContinuousDistribution(std::make_shared<SampleLaw>(std::move(take)));
}

}  // namespace burstq::detail
