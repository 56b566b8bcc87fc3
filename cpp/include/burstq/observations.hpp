#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "burstq/continuous_distribution.hpp"
#include "burstq/distribution.hpp"

namespace burstq {

namespace detail {
struct RunRecord;
}

/// A 95% confidence interval. `high` is infinite where the run sets no bound.
struct Interval {
  double low = 0;
  double high = 0;
};

/// What a simulation saw of one quantity, and what that says of the steady state. Immutable, cheap to copy,
/// and safe to share between threads.
class Observations {
 public:
  /// For burstq's own simulators.
  explicit Observations(std::shared_ptr<const detail::RunRecord> record) : record_(std::move(record)) {}

  Interval mean_interval() const;
  Interval var_interval() const;
  /// For the least x with P(X <= x) >= q, where q lies strictly between 0 and 1.
  Interval ppf_interval(double q) const;
  /// For P(X > x).
  Interval sf_interval(double x) const;

  /// The law that was seen, of packets or slots. Throws UnsupportedModelError for a continuous time.
  Distribution counts() const;
  /// The law that was seen, as that of a time.
  ContinuousDistribution times() const;

  /// Plain numbers, for `restore` in the same version of burstq.
  std::vector<std::vector<double>> state() const;
  static Observations restore(std::vector<std::vector<double>> state);

 private:
  std::shared_ptr<const detail::RunRecord> record_;
};

}  // namespace burstq
