#pragma once

#include <optional>

#include "chains/walk/steps.hpp"

namespace burstq::detail {

/// How the jumps up go on beyond those that are listed.
enum class JumpTail {
  bounded,    ///< they do not
  geometric,  ///< as the last two do
  unknown,    ///< in some other way; they are listed until their probabilities underflow
};

/// The root t > 0 of E[e^(t S)] = 1, and the slope there.
struct CramerRoot {
  double decay;
  double slope;
};

/// Nothing where the walk's tail is not geometric: runs of unbounded jumps have no exponential moment.
std::optional<CramerRoot> cramer_root(const Steps& steps, JumpTail kind);

/// The same root for steps cut at `cap`, which always exists, to a relative tolerance and from below.
double capped_decay(const Steps& steps, Int cap, double tolerance);

}  // namespace burstq::detail
