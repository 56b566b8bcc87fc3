// What the M/G/1-type and GI/M/1-type solvers share: the residual, and the mean drift condition (Neuts, 1981
// and 1989). With a the stationary vector of the sum of the A_k, an M/G/1-type chain is stable if
//
//     a (A_2 + 2 A_3 + 3 A_4 + ...) 1 < a A_0 1,
//
// and a GI/M/1-type chain if the inequality is reversed.

#include "chains/skip_free/skip_free.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/finite/stationary.hpp"
#include "chains/skip_free/g_matrix.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {

std::vector<Matrix> padded(std::vector<Matrix> A) {
  A.resize(3, Matrix(A[0].rows(), A[0].rows()));
  return A;
}

void check_drift(const std::vector<Matrix>& A, int direction) {
  const Vector single = row_sums(A[0]);
  Vector multiple(single.size());
  for (Int k = length(A) - 1; k >= 2; --k) {
    for (Int i = 0; i < length(multiple); ++i) multiple[i] += real(k - 1) * sum(&A[k](i, 0), A[k].cols());
  }
  const Matrix phase_moves = sum_of(A);
  const auto classes = closed_classes(phase_moves);
  for (const auto& phases : classes) {
    const Vector share = stationary_on(phase_moves, phases);
    const double up = dot(share, direction > 0 ? multiple : single);
    const double down = dot(share, direction > 0 ? single : multiple);
    // Blocks that balance exactly may miss by rounding, either way.
    if (up < down * (1 - load_rounding)) continue;
    const bool balanced = up <= down * (1 + load_rounding);
    const double load = balanced ? 1 : up / down;
    throw UnstableQueueError(
        text("The level drifts by ", balanced ? 0 : up - down, " (up ", up, ", down ", down, ", a load of ",
             load, ")", length(classes) > 1 ? " in phases " + shown_states(phases) : "",
             ". A steady state needs a drift below 0. Check the order of the blocks, or lower the load."),
        load);
  }
}

Vector leaving_rates(const std::vector<Matrix>& A) {
  Matrix local = A[1];
  for (Int i = 0; i < local.rows(); ++i) local(i, i) = 0;
  Vector leaving = row_sums(local);
  for (Int k = length(A) - 1; k >= 0; --k) {
    if (k != 1) add_row_sums(leaving, A[k]);
  }
  return leaving;
}

Vector boundary_vector(const Matrix& censored) {
  return stationary_vector(censored, "The chain, watched in the phases of level 0,");
}

Diagnostics diagnose(const GMatrix& g_matrix, const Matrix& imbalance, const Vector& leaving,
                     const Levels& levels) {
  double residual = 0;
  for (const double entry : imbalance)
    residual = std::isnan(entry) ? infinity : std::max(residual, std::abs(entry));
  residual /= *std::max_element(leaving.begin(), leaving.end());
  if (!(residual <= 1e-10) || !std::isfinite(sum(levels.moment(3)))) {
    throw ConvergenceError(text("The ", g_matrix.method, " left a residual of ", residual,
                                " and a mean level of ", sum(levels.moment(1)),
                                ". Check the blocks for rates of extreme size."));
  }
  Diagnostics diagnostics{g_matrix.method, g_matrix.iterations, residual, 0, {}};
  const double error = std::max(g_matrix.change, 2 * epsilon) * levels.sensitivity();
  if (error > promised_error) {
    diagnostics.warnings.push_back(
        text("The load is so near 1, or the phases change so seldom, that rounding is magnified about ",
             std::round(levels.sensitivity()), " times. The results may have only ",
             std::max(0.0, std::floor(-std::log10(error))), " correct digits."));
  }
  return diagnostics;
}

}  // namespace burstq::detail
