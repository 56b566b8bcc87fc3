// The G matrix of an M/G/1-type chain, G = A_0 + A_1 G + A_2 G^2 + ... (Neuts, 1989): G(i, j) is the chance
// that the first passage one level down, from phase i, ends in phase j. This file drops its zero columns, and
// chooses between iteration and cyclic reduction by their cost.

#include "chains/skip_free/g_matrix.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "numerics/linear/gth.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Cyclic reduction holds seven matrices of its order.
constexpr Int max_reduction_order = 6000;
constexpr Int max_steps = 5000;

/// The phases in which a level can be entered from above, and the others.
std::pair<std::vector<Int>, std::vector<Int>> split_phases(const Matrix& down) {
  const Vector column_sums = product(Vector(down.rows(), 1), down);
  std::vector<Int> entered, others;
  for (Int j = 0; j < down.cols(); ++j) (column_sums[j] > 0 ? entered : others).push_back(j);
  return {entered, others};
}

/// The blocks with the phases in the given order, A_0 and A_1 cut to the first `entered` columns. A move
/// within the level to one of the other phases is followed on until it leaves them.
std::vector<Matrix> narrowed(const std::vector<Matrix>& A, const std::vector<Int>& order, Int entered) {
  const Int others = length(order) - entered;
  const std::vector<Int> first(order.begin(), order.begin() + entered);
  const std::vector<Int> rest(order.begin() + entered, order.end());
  std::vector<Matrix> blocks;
  Vector exits(others);
  for (const Matrix& block : A) {
    blocks.push_back(submatrix(block, order, length(blocks) < 2 ? first : order));
    add_row_sums(exits, View(blocks.back()).row_range(entered, others));
  }
  const GthFactors stay(submatrix(A[1], rest, rest), exits);
  const Matrix aside = submatrix(A[1], first, rest);
  for (const View block : blocks) {
    stay.solve(block.row_range(entered, others));
    add_product(block.row_range(0, entered), aside, block.row_range(entered, others));
  }
  return blocks;
}

/// Iterates for as long as cyclic reduction would take, and then turns to that.
GMatrix by_cheaper_method(const std::vector<Matrix>& A) {
  const Int order = (length(A) - 2) * A[0].rows();
  if (order <= 4) return g_by_cyclic_reduction(A);
  // In multiplications, with the overhead of a small product counted as 500.
  const double m = real(A[0].rows()), r = real(A[0].cols()), n = real(order);
  const double step = real(length(A) - 2) * (m * m * r + 500) + 1.5 * r * r * r + 5000;
  const double reduction = 10 * (2.4 * n * n * n + 4 * n * n * r + 10000);
  const bool can_reduce = order <= max_reduction_order;
  const double steps = can_reduce ? std::min(reduction / step, real(max_steps)) : real(max_steps);
  if (auto g_matrix = g_by_iteration(A, static_cast<Int>(steps))) return *std::move(g_matrix);
  if (can_reduce) return g_by_cyclic_reduction(A);
  throw ConvergenceError(text("The iteration for G did not converge in ", max_steps, " steps, and ",
                              length(A), " blocks of ", m,
                              " phases are too many for cyclic reduction. Use fewer blocks or ",
                              "phases, or phases that change more often, or simulate."));
}

}  // namespace

GMatrix solve_g(const std::vector<Matrix>& A) {
  auto [order, others] = split_phases(A[0]);
  const std::vector<Int> entered = order;
  order.insert(order.end(), others.begin(), others.end());
  GMatrix g_matrix =
      others.empty() ? by_cheaper_method(A) : by_cheaper_method(narrowed(A, order, length(entered)));
  g_matrix.columns = entered;
  if (others.empty()) return g_matrix;
  std::vector<Int> place(order.size());
  for (Int i = 0; i < length(order); ++i) place[order[i]] = i;
  g_matrix.G = submatrix(g_matrix.G, place, indices(length(entered)));
  return g_matrix;
}

void GMatrix::add_times_g(View to, ConstView from) const {
  if (G.cols() == G.rows()) return add_product(to, from, G);
  const Matrix narrow = product(from, G);
  for (Int i = 0; i < to.rows; ++i) {
    for (Int j = 0; j < G.cols(); ++j) to(i, columns[j]) += narrow(i, j);
  }
}

Matrix GMatrix::full() const {
  Matrix wide(G.rows(), G.rows());
  for (Int i = 0; i < G.rows(); ++i) {
    for (Int j = 0; j < G.cols(); ++j) wide(i, columns[j]) = G(i, j);
  }
  return wide;
}

void make_stochastic(Matrix& G) {
  for (Int i = 0; i < G.rows(); ++i) {
    const double total = sum(&G(i, 0), G.cols());
    if (total >= smallest_normal) scale(&G(i, 0), 1 / total, G.cols());
  }
}

}  // namespace burstq::detail
