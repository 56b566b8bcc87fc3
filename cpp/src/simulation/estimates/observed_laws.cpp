// The distributions of a simulation. Their means and variances are those of the values themselves, not of
// bins.

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "distributions/continuous_model.hpp"
#include "distributions/deferred.hpp"
#include "simulation/estimates/run_record.hpp"
#include "support/tolerances.hpp"

namespace burstq {

using namespace detail;

namespace {

class ObservedTimes final : public ContinuousModel {
 public:
  explicit ObservedTimes(std::shared_ptr<const RunRecord> record) : record_(std::move(record)) {}

  Estimate sf(double x) const override { return {record_->sf(x * (1 + same_time)), 0}; }

  std::pair<double, double> atom(double low, double high) const override {
    const std::vector<double>& highs = record_->highs;
    Int i = std::lower_bound(highs.begin(), highs.end(), low) - highs.begin();
    for (; i < length(highs) && highs[i] <= high; ++i) {
      if (record_->lows[i] == highs[i]) return {highs[i], record_->weights[i] / total()};
    }
    return {low, 0};
  }

  std::pair<double, double> support() const override {
    return {record_->lows.front(), record_->highs.back()};
  }

  double moment(int order) const override {
    const double mean = record_->mean.estimate;
    if (order <= 2) return order == 1 ? mean : var() + mean * mean;
    double sum = 0;
    for (Int i = 0; i < length(record_->weights); ++i) {
      double term = record_->weights[i] / total();
      for (int j = 0; j < order; ++j) term *= (record_->lows[i] + record_->highs[i]) / 2;
      sum += term;
    }
    return sum;
  }

  double var() const override { return record_->var.estimate; }
  double floor() const override { return 0; }

 private:
  double total() const { return record_->above[0] + record_->weights[0]; }

  std::shared_ptr<const RunRecord> record_;
};

}  // namespace

Distribution Observations::counts() const {
  if (!record_->whole) throw UnsupportedModelError("These observations are of a time. Call times() instead.");
  const auto tabulate = [record = record_] {
    Table table;
    for (Int i = 0; i < length(record->weights); ++i) {
      const auto value = static_cast<Int>(std::min(record->lows[i], real(largest_count)));
      if (table.values.empty() || table.values.back() < value) {
        table.values.push_back(value);
        table.weights.push_back(0);
      }
      table.weights.back() += record->weights[i];
    }
    return Distribution(std::move(table));
  };
  return deferred(tabulate, {record_->mean.estimate, record_->var.estimate});
}

ContinuousDistribution Observations::times() const {
  return ContinuousDistribution(std::make_shared<ObservedTimes>(record_));
}

}  // namespace burstq
