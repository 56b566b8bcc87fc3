#pragma once

// The empirical law of n times: P(X > x) is the share of them above x, and a quantile is one of them.

#include <cmath>
#include <functional>
#include <vector>

#include "burstq/continuous_distribution.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// Most waits are 0, so those are only counted.
struct TimeSample {
  std::vector<double> positive;
  Int size = 0;
};

/// How many of `size` may make up a share of at most `share`. The slack covers the rounding of 1 - 0.9.
inline Int allowed_count(double share, Int size) {
  return static_cast<Int>(std::floor(real(size) * (share + 2 * epsilon)));
}

/// The sample is taken when it is first needed. An empty one gives the law of 0.
ContinuousDistribution sample_law(std::function<TimeSample()> take);

}  // namespace burstq::detail
