// Anderson acceleration of x = F(x) (Anderson, 1965; Walker and Ni, 2011). With r = F(x) - x, and dr_j and
// dF_j the differences between successive steps,
//
//     next x = F(x) - sum of c_j dF_j,      where c minimises |r - sum of c_j dr_j|.
//
// The least squares are solved by modified Gram-Schmidt.

#include "numerics/linear/anderson.hpp"

#include <cmath>
#include <utility>

namespace burstq::detail {

Vector Anderson::next(Vector value, Vector residual) {
  Direction point{std::move(residual), std::move(value)};
  Direction step = std::exchange(last_, point);
  if (!step.value.empty()) {
    add(as_row(step.residual), as_row(point.residual), -1);
    add(as_row(step.value), as_row(point.value), -1);
    learn(std::move(step));
  }
  remove_known(point);
  return std::move(point.value);
}

void Anderson::learn(Direction step) {
  const double full_size = std::sqrt(dot(step.residual, step.residual));
  Direction novel = step;
  remove_known(novel);
  double size = std::sqrt(dot(novel.residual, novel.residual));
  // Where the known directions explain nearly all of a step, what is left of it is the curvature of F.
  if (length(directions_) == depth_ || size < 1e-6 * full_size) {
    directions_.clear();
    novel = std::move(step);
    size = full_size;
  }
  if (size == 0) return;
  scale(novel.residual.data(), 1 / size, length(novel.residual));
  scale(novel.value.data(), 1 / size, length(novel.value));
  directions_.push_back(std::move(novel));
}

void Anderson::remove_known(Direction& from) const {
  for (const Direction& known : directions_) {
    const double share = dot(known.residual, from.residual);
    add(as_row(from.residual), as_row(known.residual), -share);
    add(as_row(from.value), as_row(known.value), -share);
  }
}

}  // namespace burstq::detail
