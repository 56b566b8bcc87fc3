// Chains without a top whose level moves by at most one in one direction. The blocks are already checked, and
// hold probabilities or rates. Both solvers throw UnstableQueueError unless every closed class of phases
// drifts down, and ModelError if the chain has several closed classes.

#pragma once

#include <memory>
#include <vector>

#include "burstq/diagnostics.hpp"
#include "chains/skip_free/levels.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// Level 0 of an M/G/1-type chain, which may have its own number of phases.
struct Boundary {
  /// [k] leads from level 0 to level k. Empty stands for A, which must then hold probabilities.
  std::vector<Matrix> from_zero;
  /// From level 1 to level 0, with the row sums of A[0]. Empty stands for A[0].
  Matrix to_zero;
};

struct SteadyState {
  Matrix G;  ///< empty for a GI/M/1-type chain
  std::shared_ptr<const Levels> levels;
  Diagnostics diagnostics;
};

/// A[k] leads from level n to level n + k - 1.
SteadyState solve_mg1(const std::vector<Matrix>& A, const Boundary& boundary = {});

/// A[k] leads from level n to level n + 1 - k >= 1, and B[n] from level n to level 0.
SteadyState solve_gm1(const std::vector<Matrix>& A, const std::vector<Matrix>& B);

// The rest is shared by the two solvers.

struct GMatrix;

/// A with zero blocks added, so that there are three.
std::vector<Matrix> padded(std::vector<Matrix> A);

/// A[k] changes the level by direction * (k - 1).
void check_drift(const std::vector<Matrix>& A, int direction);

/// The probability, or rate, of leaving each state of a level: what the diagonal of A[1] lacks of 1, or of 0.
Vector leaving_rates(const std::vector<Matrix>& A);

/// The stationary vector of the chain watched at level 0.
Vector boundary_vector(const Matrix& censored);

/// `imbalance` is what the defining equation leaves over. Throws ConvergenceError if that is more than
/// rounding.
Diagnostics diagnose(const GMatrix& g_matrix, const Matrix& imbalance, const Vector& leaving,
                     const Levels& levels);

}  // namespace burstq::detail
