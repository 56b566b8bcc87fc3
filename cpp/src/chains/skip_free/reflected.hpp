#pragma once

#include <memory>
#include <vector>

#include "burstq/diagnostics.hpp"
#include "chains/skip_free/levels.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// A level that moves with a phase, and is held at 0 or above: blocks[k] changes it by k - down.
struct ReflectedChain {
  std::vector<Matrix> blocks;
  Int down = 1;

  Int phases() const { return blocks.front().rows(); }
  Int up() const { return length(blocks) - 1 - down; }
};

/// Its stationary law. Only the phases that can climb feed higher levels, so the recursion holds those alone,
/// as x:
///
///     pi_n = sum over k >= 1 of x_(n-k) R_k,        n >= 1
struct ReflectedLaw {
  Vector boundary;                         ///< pi_0, on the scale of `climbers`
  std::shared_ptr<const Levels> climbers;  ///< null if the level never leaves 0
  Matrix rates;                            ///< R_1, R_2, ... side by side; a row for each phase that climbs
  Diagnostics diagnostics;
};

/// The level must drift down.
ReflectedLaw solve_reflected(ReflectedChain chain);

/// The probabilities, levels by phases, where the level is also held at `top` or below.
Matrix solve_reflected(const ReflectedChain& chain, Int top);

}  // namespace burstq::detail
