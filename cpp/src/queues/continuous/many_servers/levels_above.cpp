// With signs, G comes from cyclic reduction with pivoting (Bini and Meini, 1996), and pi_(c+j) = pi_c R^j.

#include "queues/continuous/many_servers/levels_above.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/skip_free/readout.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "distributions/deferred.hpp"
#include "numerics/linear/lu.hpp"
#include "queues/continuous/many_servers/stages.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

double largest_size(const Matrix& a) {
  double largest = 0;
  for (const double entry : a) largest = std::max(largest, std::abs(entry));
  return largest;
}

Matrix negated(Matrix a) {
  scale(a.data(), -1, a.size());
  return a;
}

/// Makes each row of `block` sum to `totals` over the carriers, in the column of its own arrival phase.
void restore_sums(Matrix& block, const Vector& totals, Int carriers) {
  for (Int i = 0; i < block.rows(); ++i) {
    block(i, i % carriers) = 0;
    block(i, i % carriers) = totals[i] - sum(&block(i, 0), carriers);
  }
}

/// local + up G: the moves of a level until the chain first falls below it.
Matrix local_with_returns(Matrix down, Matrix local, Matrix up, Int carriers, Int& steps) {
  const auto lacking = [&](const Matrix& a, const Matrix& b) {
    Vector totals = row_sums(ConstView(a).col_range(0, carriers));
    add_row_sums(totals, ConstView(b).col_range(0, carriers));
    scale(totals.data(), -1, length(totals));
    return totals;
  };
  const Matrix first_down = down;
  Matrix returns = local;
  for (steps = 1; steps <= 50; ++steps) {
    check_interrupt();
    restore_sums(local, lacking(down, up), carriers);
    const Lu<double> stay(negated(local));
    // local += up N down + down N up;  down = down N down;  up = up N up
    const Matrix from_below = stay.solve_right(up);
    const Matrix up_and_back = product(from_below, down);
    add(returns, up_and_back);
    Matrix higher = product(from_below, up);
    if (largest_size(higher) <= epsilon * largest_size(returns)) {
      restore_sums(returns, lacking(first_down, higher), carriers);
      return returns;
    }
    const Matrix from_above = stay.solve_right(down);
    add(local, up_and_back);
    add_product(local, from_above, up);
    down = product(from_above, down);
    up = std::move(higher);
  }
  throw ConvergenceError("Cyclic reduction did not converge for the short cut.");
}

}  // namespace

LevelsAbove exact_levels_above(const std::vector<Matrix>& A, std::vector<Matrix> B) {
  SteadyState state = solve_mg1(A, {std::move(B), {}});
  return {state.levels->boundary(),
          state.levels->moment(0),
          level_distribution(state.levels),
          std::move(state.G),
          state.levels,
          state.diagnostics};
}

Vector signed_stationary(Matrix Q, Int carriers) {
  // The first equation follows from the others, so the total takes its place.
  const double size = std::max(largest_size(Q), smallest_normal);
  for (Int i = 0; i < Q.rows(); ++i) Q(i, 0) = i < carriers ? size : 0;
  Matrix x(1, Q.rows());
  x(0, 0) = size;
  x = Lu<double>(std::move(Q)).solve_right(std::move(x));
  return {x.begin(), x.end()};
}

LevelsAbove signed_levels_above(const std::vector<Matrix>& A, const std::vector<Matrix>& B, Int carriers) {
  LevelsAbove above;
  const Lu<double> stay(
      negated(local_with_returns(A[0], A[1], A[2], carriers, above.diagnostics.iterations)));
  above.G = stay.solve(A[0]);
  Matrix R = stay.solve_right(A[2]);
  Matrix censored = B[0];
  add_product(censored, B[1], above.G);
  above.lowest = signed_stationary(std::move(censored), carriers);

  // The sum of C(j, p) pi_(c+j) is pi_c R^p (I - R)^-(p+1).
  const Int order = R.rows();
  Matrix complement = identity(order);
  add(complement, R, -1);
  const Lu<double> generations(std::move(complement));
  Matrix row(1, order, above.lowest.data());
  Vector binomial;
  for (int p = 0; p < 3; ++p, row = product(row, R)) {
    row = generations.solve_right(std::move(row));
    binomial.push_back(sum(row.data(), carriers));
    if (p == 0) above.higher = product(Vector(row.begin(), row.end()), R);
  }
  scale(above.lowest.data(), 1 / binomial[0], order);
  scale(above.higher.data(), 1 / binomial[0], order);
  const double mean = binomial[1] / binomial[0];
  const auto build = [lowest = above.lowest, R = std::move(R), carriers] {
    const auto step = [&](const Vector& level, Vector& next) {
      add_product(as_row(next), as_row(level), R);
      return sum(level.data(), carriers);
    };
    Table table = run_out(lowest, 0, step, real(R.size()) + 100);
    if (table.period > 0) table.tail = tail_of(table);
    return Distribution(std::move(table));
  };
  above.line = deferred(build, {mean, 2 * binomial[2] / binomial[0] + mean - mean * mean});
  return above;
}

}  // namespace burstq::detail
