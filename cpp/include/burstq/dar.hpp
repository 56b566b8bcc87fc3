#pragma once

#include <cstdint>
#include <vector>

#include "burstq/distribution.hpp"
#include "burstq/random.hpp"

namespace burstq {

/// Discrete autoregressive counts, DAR(p). With probability beta * lags[i] a slot repeats the count of i + 1
/// slots before; otherwise it draws afresh from the marginal law.
class Dar {
 public:
  Dar(Distribution marginal, double beta, std::vector<double> lags = {1});

  const Distribution& marginal() const { return marginal_; }
  double beta() const { return beta_; }
  /// The weights, summing to 1, without trailing zeros.
  const std::vector<double>& lags() const { return lags_; }
  /// 1 for DAR(1), and for independent counts.
  std::int64_t order() const { return beta_ == 0 ? 1 : static_cast<std::int64_t>(lags_.size()); }

  /// The autocorrelation of the counts at each lag.
  std::vector<double> acf(const std::vector<std::int64_t>& lags) const;
  /// For each t, the variance of the count in t slots, divided by t. A window may be infinite.
  std::vector<double> variance_rate(const std::vector<double>& windows) const;

  /// Counts for `slots` slots, in the steady state from the first.
  std::vector<std::int64_t> sample(std::int64_t slots, Random& random) const;

 private:
  Distribution marginal_;
  double beta_;
  std::vector<double> lags_;
};

/// Gives the counts of a DAR process one slot at a time, in the steady state from the first.
class DarGenerator {
 public:
  DarGenerator(Dar process, Random& random);
  std::int64_t next(Random& random);

 private:
  /// How far back to copy from, or 0 for a fresh draw.
  std::int64_t draw_lag(Random& random) const;

  Dar process_;
  std::vector<double> thresholds_;    // beta times the running sums of the weights
  std::vector<std::int64_t> recent_;  // a ring, whose oldest entry is at oldest_
  std::int64_t oldest_ = 0;
};

/// The sample autocorrelation of a series at lags 0 to `last_lag`. A constant series has none beyond lag 0.
std::vector<double> sample_acf(const std::vector<std::int64_t>& counts, std::int64_t last_lag);

}  // namespace burstq
