#pragma once

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// The factors of N = (I - P)^-1 for P >= 0: the expected visits to each state before the chain leaves them
/// all. Nearly all the work is matrix products of terms that are not negative. The constructors throw
/// ConvergenceError where some state never leaves.
class GthFactors {
 public:
  /// `exits` is what each row of P lacks of 1. As in Grassmann, Taksar and Heyman's method, the diagonal is
  /// not read but rebuilt from the rest, so nothing is subtracted and every entry keeps its digits. P and
  /// `exits` may therefore be rates too, and N is then the expected time.
  GthFactors(Matrix P, Vector exits);
  /// For any P >= 0 with spectral radius below 1. Only the pivots, 1 - P(k, k), come from a subtraction.
  explicit GthFactors(Matrix P);

  /// b = N b.
  void solve(View b) const;
  /// b = b N.
  void solve_right(View b) const;

 private:
  Matrix factors_;
};

}  // namespace burstq::detail
