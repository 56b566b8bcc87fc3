#pragma once

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "chains/walk/steps.hpp"

namespace burstq::detail {

/// The most levels that a bounded walk with long steps may really visit. The time grows as their square.
constexpr Int max_walk_levels = 200'000;

struct BoundedWalk {
  Table levels;
  double overflow = 0;  ///< the mean amount by which a step would pass the top
  Diagnostics diagnostics;
};

/// The mean amount by which a step up passes the last level, from a level in proportion to `weights`.
double mean_overflow(const std::vector<double>& weights, const Runs& up);

/// The stationary law of a walk held in [0, top]. Each probability, and the overflow, has relative accuracy.
BoundedWalk solve_bounded_walk(const Steps& steps, Int top);

}  // namespace burstq::detail
