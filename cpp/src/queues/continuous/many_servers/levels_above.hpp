// The levels from `servers` up, in a pool without a capacity or patience. They are all alike.

#pragma once

#include <memory>
#include <vector>

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "chains/skip_free/levels.hpp"

namespace burstq::detail {

/// Given that the content is `servers` or more.
struct LevelsAbove {
  Vector lowest;  ///< the vector of the level `servers`
  Vector higher;  ///< the sum of those above it
  Distribution line;
  Matrix G;
  std::shared_ptr<const Levels> levels;  ///< of an exact chain
  Diagnostics diagnostics;
};

/// A[k] leads from a higher level n to n + k - 1, and B[k] from the level `servers` to k above it.
LevelsAbove exact_levels_above(const std::vector<Matrix>& A, std::vector<Matrix> B);

/// The same for the short cut, with single arrivals. The first `carriers` states carry the probability.
LevelsAbove signed_levels_above(const std::vector<Matrix>& A, const std::vector<Matrix>& B, Int carriers);

/// The x with x Q = 0 that sums to 1 over the carriers, where each row of Q sums to 0 over them.
Vector signed_stationary(Matrix Q, Int carriers);

}  // namespace burstq::detail
