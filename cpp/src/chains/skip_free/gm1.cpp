// The matrix-geometric solution of a GI/M/1-type chain (Neuts, 1981):
//
//     pi_n = pi_0 R^n,      R = A_0 + R A_1 + R^2 A_2 + ...,      pi_0 = pi_0 (B_0 + R B_1 + R^2 B_2 + ...),
//
// where R is the minimal solution.

#include "chains/skip_free/r_matrix.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "numerics/linear/gth.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The down, local and up blocks of the QBD whose levels are groups of ours.
std::vector<Matrix> grouped(const std::vector<Matrix>& A) {
  const Int m = A[0].rows();
  const Int levels = length(A) - 2;
  check_entries(12 * real(levels * m) * real(levels * m),
                text("A chain of ", length(A), " blocks of ", m, " phases"), "Use fewer blocks or phases.");
  std::vector<Matrix> blocks(3, Matrix(levels * m, levels * m));
  for (Int from = 0; from < levels; ++from) {
    for (Int k = 0; k < length(A); ++k) {
      const Int to = levels + from + 1 - k;  // counted from the foot of the group below
      assign(View(blocks[to / levels]).block(from * m, to % levels * m, m, m), A[k]);
    }
  }
  return blocks;
}

/// R = A_0 N, where N counts the visits to the lowest level of a group before the chain leaves it downwards.
RMatrix r_by_reblocking(const std::vector<Matrix>& A) {
  const Int m = A[0].rows();
  std::vector<Matrix> blocks = grouped(A);
  GMatrix g_matrix = solve_g(blocks);
  g_matrix.add_times_g(blocks[1], blocks[2]);
  Matrix rising = copy_of(View(blocks[2]).row_range(blocks[2].rows() - m, m));
  GthFactors(std::move(blocks[1]), row_sums(blocks[0])).solve_right(rising);
  return {copy_of(View(rising).col_range(0, m)), std::move(g_matrix)};
}

RMatrix find_r(const std::vector<Matrix>& A) {
  // Grouping suits every chain, and costs the cube of the number of blocks.
  if (length(A) > 3 && (length(A) - 2) * A[0].rows() > 32) {
    if (auto rate = r_by_duality(A)) return *std::move(rate);
  }
  return r_by_reblocking(A);
}

/// The sum of R^(k - first) blocks[k] from k = first on.
Matrix series(const Matrix& R, const std::vector<Matrix>& blocks, Int first) {
  Matrix total = blocks.back();
  for (Int k = length(blocks) - 2; k >= first; --k) {
    Matrix lower = blocks[k];
    add_product(lower, R, total);
    total = std::move(lower);
  }
  return total;
}

}  // namespace

SteadyState solve_gm1(const std::vector<Matrix>& A, const std::vector<Matrix>& B) {
  if (length(A) < 3) return solve_gm1(padded(A), B);
  const FlushDenormals flush;
  check_drift(A, -1);
  const auto [R, g_matrix] = find_r(A);
  Vector pi_0 = boundary_vector(series(R, B, 0));
  Matrix inflow = product(as_row(pi_0), R);
  auto levels = std::make_shared<const Levels>(std::move(pi_0), Recursion{std::move(inflow), R});

  // A_0 + R (A_1 - I + R A_2 + ...) = 0
  const Vector leaving = leaving_rates(A);
  Matrix returns = A[1];
  for (Int i = 0; i < R.rows(); ++i) returns(i, i) = -leaving[i];
  add_product(returns, R, series(R, A, 2));
  Matrix imbalance = A[0];
  add_product(imbalance, R, returns);
  return {{}, levels, diagnose(g_matrix, imbalance, leaving, *levels)};
}

}  // namespace burstq::detail
