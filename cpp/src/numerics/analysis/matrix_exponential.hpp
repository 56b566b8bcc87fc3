#pragma once

#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// The fastest rate at which a generator leaves a state.
double fastest_rate(const Matrix& Q);

/// I + Q / rate.
Matrix uniformised(const Matrix& Q, double rate);

/// e^(Q t) for many t, from the squares of one uniformised step. Nothing is subtracted, so small entries
/// keep their digits however stiff Q is.
class MatrixExponential {
 public:
  /// Q is a generator, or is block triangular with generators of order `group` along its diagonal and no
  /// negative entry elsewhere.
  MatrixExponential(const Matrix& Q, Int group);

  /// rows e^(Q t).
  Matrix after(Matrix rows, double t);

 private:
  Matrix series(Matrix rows, double steps) const;
  void add_square();

  Int group_;
  double rate_;
  Matrix step_;
  std::vector<Matrix> squares_;  // e^(Q 2^k / rate)
  bool settled_ = false;         // the last square is the limit
};

}  // namespace burstq::detail
