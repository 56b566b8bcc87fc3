// The exponential of a generator Q by uniformisation (Jensen, 1953), with repeated squaring for long times:
//
//     e^(Q t) = sum over j of Poisson(j; theta t) (I + Q / theta)^j,      theta >= every |Q(i, i)|.

#include "numerics/analysis/matrix_exponential.hpp"

#include <cmath>

#include "numerics/analysis/poisson.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

double fastest_rate(const Matrix& Q) {
  double rate = 0;
  for (Int i = 0; i < Q.rows(); ++i) rate = std::max(rate, -Q(i, i));
  return rate;
}

Matrix uniformised(const Matrix& Q, double rate) {
  Matrix step = Q;
  for (Int i = 0; i < Q.rows(); ++i) step(i, i) += rate;
  for (double& entry : step) entry /= rate;
  return step;
}

MatrixExponential::MatrixExponential(const Matrix& Q, Int group) : group_(group), rate_(fastest_rate(Q)) {
  for (const double entry : Q) rate_ = std::max(rate_, entry);
  if (rate_ == 0) rate_ = 1;
  step_ = uniformised(Q, rate_);
}

Matrix MatrixExponential::series(Matrix rows, double steps) const {
  Matrix total(rows.rows(), rows.cols());
  // Far enough that an entry which only a long path reaches has its digits too.
  for (const double weight : poisson_weights(steps, 0, 1e-50).values) {
    add(total, rows, weight);
    rows = product(rows, step_);
  }
  return total;
}

void MatrixExponential::add_square() {
  check_interrupt();
  Matrix square =
      squares_.empty() ? series(identity(step_.rows()), 1) : product(squares_.back(), squares_.back());
  // Left alone, an error in a row's sum would double with each square.
  for (Int i = 0; i < square.rows(); ++i) {
    double* const own = &square(i, i / group_ * group_);
    scale(own, 1 / sum(own, group_), group_);
  }
  const auto same = [](double a, double b) { return std::abs(a - b) <= 16 * epsilon * a; };
  settled_ = !squares_.empty() && std::equal(square.begin(), square.end(), squares_.back().begin(), same);
  squares_.push_back(std::move(square));
}

Matrix MatrixExponential::after(Matrix rows, double t) {
  double steps = std::min(t * rate_, 1e300);
  const int highest = steps < 1 ? -1 : std::ilogb(steps);
  while (!settled_ && length(squares_) <= highest) add_square();
  if (settled_ && length(squares_) <= highest + 1) return product(rows, squares_.back());
  for (int k = highest; k >= 0; --k) {
    if (const double power = std::ldexp(1, k); steps >= power) {
      rows = product(rows, squares_[k]);
      steps -= power;
    }
  }
  return steps > 0 ? series(std::move(rows), steps) : rows;
}

}  // namespace burstq::detail
