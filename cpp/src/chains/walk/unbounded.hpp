#pragma once

#include <optional>

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "chains/walk/decay_rate.hpp"
#include "chains/walk/steps.hpp"

namespace burstq::detail {

/// The longest transform, and the longest table of a result.
constexpr Int max_walk_points = Int{1} << 25;

/// The share of the busy probability that the solver may leave out.
constexpr double walk_tolerance = 1e-19;

/// P(level > n) ~ constant e^(-decay n), for n a multiple of the spacing.
struct LatticeTail {
  double constant;
  double decay;
  Int spacing;
};

struct UnboundedWalk {
  Table levels;
  std::optional<LatticeTail> tail;
  Diagnostics diagnostics;
};

struct StepCut {
  double tolerance;  ///< the probability that may be left out
  double spare;  ///< the drift down, or less: an excess over `cap` moves about excess / spare of probability
  Int cap;       ///< the longest step up that is kept
};

/// Throws LimitError if the drift is too small, or the steps too long.
StepCut cut_steps(const Steps& steps);

/// Turns the table of a walk that was counted in units of `spacing` into that of the walk itself.
void spread(Table& table, Int spacing);

/// The stationary law of a walk that drifts down and is reflected at 0. `root` is that of these steps, or of
/// the steps that they stand for, if the tail is geometric.
UnboundedWalk solve_unbounded_walk(const Steps& steps, const std::optional<CramerRoot>& root);

}  // namespace burstq::detail
