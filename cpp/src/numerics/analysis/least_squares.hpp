// A local minimum of |r(x)|^2 for a few parameters in a box, by Levenberg and Marquardt's steps
//
//     (J'J + damping I) step = -J'r
//
// with J by forward differences. A parameter that the gradient presses against its bound is held there.

#pragma once

#include <functional>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

struct LeastSquares {
  /// Must be defined a little outside the box too.
  std::function<Vector(const Vector&)> residuals;
  Vector lowest;
  Vector highest;

  struct Point {
    Vector x;
    double squares = infinity;
  };
  /// Stops after `steps`, or when a step gains less than the share `tolerance`. Parameters are of order 1.
  Point minimize(Vector start, Int steps, double tolerance) const;
};

}  // namespace burstq::detail
