// The steady state of an M/G/1-type chain (Neuts, 1989; Ramaswami, 1988).
//
// With Abar_k = A_k + A_(k+1) G + A_(k+2) G^2 + ..., the same for B, and N = (I - Abar_1)^-1, Ramaswami's
// recursion is
//
//   pi_n = (pi_0 Bbar_n + pi_1 Abar_n + ... + pi_(n-1) Abar_2) N.

#include "chains/skip_free/g_matrix.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "numerics/linear/gth.hpp"
#include "numerics/precision/denormals.hpp"

namespace burstq::detail {
namespace {

/// ..., Abar_3, Abar_2, each on top of the next.
Matrix stacked_returns(const std::vector<Matrix>& A, const GMatrix& g_matrix) {
  const Int m = A[0].rows();
  Matrix stack((length(A) - 2) * m, m);
  for (Int k = length(A) - 1, top = 0; k >= 2; --k, top += m) {
    const View block = View(stack).row_range(top, m);
    assign(block, A[k]);
    if (top > 0) g_matrix.add_times_g(block, View(stack).row_range(top - m, m));
  }
  return stack;
}

/// Bbar_1.
Matrix first_entries(const std::vector<Matrix>& B, const GMatrix& g_matrix) {
  if (length(B) == 1) return {B[0].rows(), g_matrix.G.rows()};
  Matrix entries = B.back();
  for (Int k = length(B) - 2; k >= 1; --k) {
    Matrix lower = B[k];
    g_matrix.add_times_g(lower, entries);
    entries = std::move(lower);
  }
  return entries;
}

/// pi_0 Bbar_n for n = 1, 2, ..., one to a row.
Matrix inflow_from(const Vector& pi_0, const std::vector<Matrix>& B, const GMatrix& g_matrix) {
  Matrix inflow(length(B) - 1, g_matrix.G.rows());
  const View rows = inflow;
  for (Int n = rows.rows; n >= 1; --n) {
    add_product(rows.row_range(n - 1, 1), as_row(pi_0), B[n]);
    if (n < rows.rows) g_matrix.add_times_g(rows.row_range(n - 1, 1), rows.row_range(n, 1));
  }
  return inflow;
}

}  // namespace

SteadyState solve_mg1(const std::vector<Matrix>& A, const Boundary& boundary) {
  if (length(A) < 3) return solve_mg1(padded(A), boundary);
  const FlushDenormals flush;
  check_drift(A, +1);
  const Int m = A[0].rows();
  const GMatrix g_matrix = solve_g(A);
  Matrix stack = stacked_returns(A, g_matrix);
  Matrix from_above(m, m);
  g_matrix.add_times_g(from_above, View(stack).row_range(stack.rows() - m, m));
  Matrix returns = A[1];
  add(returns, from_above);
  const GthFactors visits(returns, row_sums(A[0]));
  visits.solve_right(stack);

  // Watched at level 0, the chain moves by B_0 + Bbar_1 N C, where N C is G unless level 1 has its own C.
  const std::vector<Matrix>& B = boundary.from_zero.empty() ? A : boundary.from_zero;
  const Matrix entries = boundary.from_zero.empty() ? returns : first_entries(B, g_matrix);
  Matrix censored = B[0];
  if (boundary.to_zero.size() == 0) {
    g_matrix.add_times_g(censored, entries);
  } else {
    Matrix last_descent = boundary.to_zero;
    visits.solve(last_descent);
    add_product(censored, entries, last_descent);
  }
  Vector pi_0 = boundary_vector(censored);
  Matrix inflow = inflow_from(pi_0, B, g_matrix);
  visits.solve_right(inflow);
  auto levels =
      std::make_shared<const Levels>(std::move(pi_0), Recursion{std::move(inflow), std::move(stack)});

  // A_0 + (Abar_1 - I) G = 0
  const Vector leaving = leaving_rates(A);
  for (Int i = 0; i < m; ++i) returns(i, i) = from_above(i, i) - leaving[i];
  Matrix imbalance = A[0];
  g_matrix.add_times_g(imbalance, returns);
  return {g_matrix.full(), levels, diagnose(g_matrix, imbalance, leaving, *levels)};
}

}  // namespace burstq::detail
