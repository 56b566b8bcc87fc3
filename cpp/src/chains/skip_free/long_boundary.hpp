// A chain whose moves span several levels, and depend on the level up to `top` but not beyond.
//
// Above `top` it is a reflected chain, with that chain's G and R_k. G folds each move that passes `top` into
// the level where it next lands at `top` or below, which leaves a finite band. Ramaswami's recursion goes on
// from there, so no level is cut off.

#pragma once

#include <functional>
#include <memory>

#include "burstq/diagnostics.hpp"
#include "chains/skip_free/levels.hpp"

namespace burstq::detail {

struct BandedMoves {
  Int phases = 1;
  Int down = 1;
  Int up = 0;
  /// The probabilities of changing a level by -down, ..., up, as blocks side by side. None leads below 0.
  std::function<Matrix(Int level)> from;
};

struct LongBoundaryLaw {
  Matrix head;                          ///< the probabilities of the levels up to `top`, by phases
  std::shared_ptr<const Levels> above;  ///< its level n is top + n; null if none is reached
  Diagnostics diagnostics;
};

/// The moves from `top`, which is `down` or more, are those of every higher level, and drift down. No lower
/// level reaches higher than `top` does.
LongBoundaryLaw solve_long_boundary(const BandedMoves& moves, Int top);

/// The probabilities, levels by phases, where a move past `top` ends there instead.
Matrix solve_held(const BandedMoves& moves, Int top);

}  // namespace burstq::detail
