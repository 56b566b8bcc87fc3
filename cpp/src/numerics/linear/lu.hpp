#pragma once

#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// The LU factors of a square matrix A of doubles or Complex, with partial pivoting. For I - P with P >= 0,
/// GthFactors keeps small entries accurate where this does not.
template <class T>
class Lu {
 public:
  /// Throws ConvergenceError if A is singular or not finite.
  explicit Lu(BasicMatrix<T> a);

  /// A^-1 b.
  BasicMatrix<T> solve(const BasicMatrix<T>& b) const;
  /// b A^-1.
  BasicMatrix<T> solve_right(BasicMatrix<T> b) const;

 private:
  void substitute(bool transpose, BasicMatrix<T>& rows) const;

  // As LAPACK's getrf leaves them for the transpose of A, which is how Fortran reads our rows.
  BasicMatrix<T> factors_;
  std::vector<int> pivots_;
};

extern template class Lu<double>;
extern template class Lu<Complex>;

}  // namespace burstq::detail
