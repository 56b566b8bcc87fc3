#pragma once

#include <vector>

#include "numerics/dense.hpp"
#include "numerics/visits.hpp"

namespace burstq::detail {

/// Solves Poisson's equation for a generator Q with one closed class, or for Q = P - I given P. The diagonal
/// is not read, so phases that seldom change cost no digits.
class Deviation {
 public:
  Deviation(const Matrix& Q, Vector stationary);

  /// The x with -Q x = b and stationary x = 0, for stationary b = 0.
  Vector column(const Vector& b) const;
  /// The x with -x Q = b and x 1 = 0, for b 1 = 0.
  Vector row(const Vector& b) const;

 private:
  Vector solve(const Vector& b, bool from_left) const;

  Vector stationary_;
  Int anchor_;
  std::vector<Int> others_;
  Visits until_anchor_;
};

}  // namespace burstq::detail
