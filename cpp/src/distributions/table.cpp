// The distribution behind every result and every tabulated law: a list of weights, which may go on
// geometrically as w_(n + period) = w_n e^(-decay period). Sums over that tail are in closed form.

#include <algorithm>
#include <cmath>
#include <functional>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq {
namespace {

using namespace detail;

void check(const Table& table) {
  const Int size = length(table.weights);
  for (const double weight : table.weights) {
    if (!(weight >= 0 && weight < infinity)) {
      throw ModelError(text("A table has the weight ", weight, ". Weights must be finite and not negative."));
    }
  }
  const auto& values = table.values;
  const bool increasing =
      std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) == values.end();
  if (!values.empty() && (length(values) != size || !increasing || table.period != 0)) {
    throw ModelError("A table with values needs one for each weight, in increasing order, and no period.");
  }
  if (table.period < 0 || table.period > size || (table.period > 0 && !(table.decay > 0))) {
    throw ModelError(text("A table of ", size, " weights has period ", table.period, " and decay ",
                          table.decay,
                          ". The period must fit in the table, and the decay must be positive."));
  }
  for (const Int end : {values.empty() ? table.first : values.front(), values.empty() ? 0 : values.back()}) {
    if (end < -largest_count || end > largest_count) {
      throw LimitError(
          text("The value ", end, " is past the limit of ", largest_count, ". Count in larger units."));
    }
  }
}

class TableModel final : public DistributionModel {
 public:
  explicit TableModel(Table table) : table_(std::move(table)), size_(length(table_.weights)), above_(size_) {
    Sum sum;
    for (Int i = size_ - period(); i < size_; ++i) sum += weight(i) * repeats();
    for (Int i = size_ - 1; i >= 0; --i) {
      above_[i] = sum.value();
      sum += weight(i);
    }
    total_ = sum.value();
    if (!(total_ > 0 && total_ < infinity)) {
      throw ModelError(
          text("The weights of a table sum to ", total_, ". The sum must be positive and finite."));
    }
    // Each half is summed from its own end, so that both tails keep their digits.
    Sum below;
    for (Int i = 0; i < size_ && above_[i] > total_ / 2; ++i) below_.push_back((below += weight(i)).value());
    mean_ = central_moment(1, 0);
  }

  double pmf(Int n) const override {
    const auto [i, factor] = locate(n);
    return i >= 0 && (factor < 1 || value(i) == n) ? weight(i) * factor / total_ : 0;
  }

  double sf(Int n) const override {
    const auto [i, factor] = locate(n);
    return i < 0 ? 1 : above_[i] * factor / total_;
  }

  double cdf(Int n) const override {
    const auto [i, factor] = locate(n);
    if (i < 0) return 0;
    return i < length(below_) && factor == 1 ? below_[i] / total_ : 1 - above_[i] * factor / total_;
  }

  double excess(Int n) const override {
    const auto [start, factor] = locate(n);
    // Past the table, the law above n is a smaller copy of the law above the matching entry.
    const double from = real(factor < 1 ? value(start) : n);
    Sum sum;
    for (Int i = start + 1; i < size_; ++i) sum += weight(i) * (real(value(i)) - from);
    sum += continued_moment(1, from);
    return sum.value() * factor / total_;
  }

  std::pair<double, double> support() const override {
    Int low = 0;
    while (weight(low) == 0) ++low;
    if (above_.back() > 0 || table_.floor > 0) return {real(value(low)), infinity};
    Int high = size_ - 1;
    while (weight(high) == 0) --high;
    return {real(value(low)), real(value(high))};
  }

  double mean() const override { return mean_; }
  double var() const override { return central_moment(2, mean_); }

  double moment(int order) const override {
    const double sum = central_moment(order, 0);
    if (order <= 2 || table_.floor == 0 || !(sum > 0)) return sum;
    // A table goes on well below its floor, so a moment is sound if the floor itself has little part in it.
    const Int deepest = first_where(value(0), largest_count, [&](Int n) { return sf(n) <= table_.floor; });
    if (std::log(table_.floor) + order * std::log(std::abs(real(deepest))) > std::log(1e-7 * sum)) {
      throw LimitError(
          text("The moment of order ", order, " rests on tail probabilities below ", brief(table_.floor),
               ", which are not resolved. Ask for a lower order, or give the queue a capacity."));
    }
    return sum;
  }

  Int draw(Random& random) const override {
    const double level = random.uniform() * total_;
    const auto found = std::upper_bound(above_.begin(), above_.end(), level, std::greater<>());
    if (found != above_.end()) return value(found - above_.begin());
    return first_where(value(size_ - 1) + 1, largest_count, [&](Int n) { return sf(n) * total_ < level; });
  }

  std::complex<double> pgf(std::complex<double> z) const override {
    check_converges(z);
    // Horner's rule, from the greatest value that has a weight down to the least.
    std::complex<double> sum = 0;
    const std::complex<double> going_on =
        period() > 0 ? 1.0 / (1.0 - whole_power(z * std::exp(-table_.decay), period())) : 1;
    std::optional<Int> above;
    for (Int i = size_ - 1; i >= 0; --i) {
      if (weight(i) == 0) continue;
      if (above) sum *= *above == value(i) + 1 ? z : whole_power(z, *above - value(i));
      sum += i < size_ - period() ? weight(i) : weight(i) * going_on;
      above = value(i);
    }
    return sum * whole_power(z, above.value_or(0)) / total_;
  }

  std::optional<Tail> tail() const override { return table_.tail; }
  double floor() const override { return table_.floor; }
  const Table& table() const override { return table_; }

  Atoms atoms(Int low, Int high) const override {
    if (period() > 0) return DistributionModel::atoms(low, high);
    Atoms listed;
    for (Int i = locate(low - 1).first + 1; i < size_ && value(i) <= high; ++i) {
      if (weight(i) == 0) continue;
      listed.values.push_back(value(i));
      listed.probabilities.push_back(weight(i) / total_);
    }
    return listed;
  }

 private:
  Int period() const { return table_.period; }
  double weight(Int i) const { return table_.weights[i]; }
  Int value(Int i) const { return table_.values.empty() ? table_.first + i : table_.values[i]; }

  /// Outside the unit circle, the part of the tail that is not resolved must still count for nothing.
  void check_converges(std::complex<double> z) const {
    if (std::abs(z) <= unit_radius) return;
    double log_radius = period() > 0 ? table_.decay : infinity;
    if (table_.floor > 0) {
      const Int last = first_where(0, size_ - 1, [&](Int i) { return above_[i] <= table_.floor * total_; });
      const double reach = std::max(real(value(std::min(last, size_ - 1))), 1.0);
      log_radius = std::min(log_radius, std::max(std::log(1e-10 / table_.floor), 0.0) / reach);
    }
    if (std::log(std::abs(z)) >= log_radius) refuse_pgf(z, std::exp(log_radius));
  }

  /// The weight of all the later copies of an entry in the last period, over the entry's own.
  double repeats() const { return 1 / std::expm1(table_.decay * real(period())); }

  /// The last entry at or below n, or -1. Past a table that goes on, the entry that n copies, and the factor.
  std::pair<Int, double> locate(Int n) const {
    if (const auto& values = table_.values; !values.empty()) {
      return {std::upper_bound(values.begin(), values.end(), n) - values.begin() - 1, 1};
    }
    const Int i = n - table_.first;
    if (i < size_ || period() == 0) return {std::clamp<Int>(i, -1, size_ - 1), 1};
    const Int shift = ((i - size_) / period() + 1) * period();
    return {i - shift, std::min(std::exp(-table_.decay * real(shift)), 1 - epsilon / 2)};
  }

  /// The sum of weight * (n - centre)^order over the values past the table.
  double continued_moment(int order, double centre) const {
    double sum = 0;
    for (Int i = size_ - period(); i < size_; ++i) {
      if (weight(i) == 0) continue;
      const double offset = real(value(i) + period()) - centre;
      sum += weight(i) * repeats() * geometric_moment(order, offset, real(period()), repeats());
    }
    return sum;
  }

  double central_moment(int order, double centre) const {
    Sum sum;
    for (Int i = 0; i < size_; ++i) {
      const double offset = real(value(i)) - centre;
      double term = weight(i);
      for (int j = 0; j < order; ++j) term *= offset;
      sum += term;
    }
    sum += continued_moment(order, centre);
    return sum.value() / total_;
  }

  Table table_;
  Int size_;
  std::vector<double> above_;  // the weight above each entry
  std::vector<double> below_;  // the weight up to each entry, as far as the median
  double total_ = 0;
  double mean_ = 0;
};

std::shared_ptr<const DistributionModel> checked_model(Table table) {
  check(table);
  return std::make_shared<TableModel>(std::move(table));
}

}  // namespace

Distribution::Distribution(Table table) : model_(checked_model(std::move(table))) {}

}  // namespace burstq
