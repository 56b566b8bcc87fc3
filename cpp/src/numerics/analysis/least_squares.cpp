#include "numerics/analysis/least_squares.hpp"

#include <algorithm>
#include <utility>

#include "numerics/linear/lu.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// J', with a row of zeros for each parameter that is held at a bound.
Matrix free_slopes(const LeastSquares& problem, Vector x, const Vector& residuals) {
  constexpr double nudge = 1e-7;
  const Int count = length(residuals);
  Matrix slopes(length(x), count);
  for (Int i = 0; i < length(x); ++i) {
    const double value = x[i];
    x[i] += nudge;
    Vector slope = problem.residuals(x);
    x[i] = value;
    add_scaled(slope.data(), -1, residuals.data(), count);
    const bool held = dot(slope, residuals) > 0 ? value <= problem.lowest[i] : value >= problem.highest[i];
    if (!held) add_scaled(&slopes(i, 0), 1 / nudge, slope.data(), count);
  }
  return slopes;
}

}  // namespace

LeastSquares::Point LeastSquares::minimize(Vector start, Int steps, double tolerance) const {
  const Int size = length(start);
  const auto moved = [&](Vector x, const Matrix& step) {
    for (Int i = 0; i < size; ++i) x[i] = std::clamp(x[i] - step(i, 0), lowest[i], highest[i]);
    return x;
  };
  Point best{moved(std::move(start), Matrix(size, 1))};
  Vector errors = residuals(best.x);
  best.squares = dot(errors, errors);
  double damping = best.squares;
  for (Int step = 0; step < steps && best.squares > 1e-24; ++step) {
    check_interrupt();
    const Matrix slopes = free_slopes(*this, best.x, errors);
    const Matrix curvature = product(slopes, transposed(slopes));
    const Matrix gradient = product(slopes, as_column(errors));
    const double before = best.squares, steepest = *std::max_element(curvature.begin(), curvature.end());
    if (!(steepest > 0)) break;
    damping = std::max(damping / 5, 1e-13 * steepest);
    for (; damping < 1e8 * steepest; damping *= 4) {
      Matrix damped = curvature;
      for (Int i = 0; i < size; ++i) damped(i, i) += damping;
      Vector x = moved(best.x, Lu<double>(std::move(damped)).solve(gradient));
      Vector tried = residuals(x);
      if (const double squares = dot(tried, tried); squares < before) {
        best = {std::move(x), squares};
        errors = std::move(tried);
        break;
      }
    }
    if (before - best.squares <= tolerance * before) break;
  }
  return best;
}

}  // namespace burstq::detail
