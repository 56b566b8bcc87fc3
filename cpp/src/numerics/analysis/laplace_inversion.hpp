// Laplace inversion by the Fourier series of e^(-sigma t) f(t) over the period 2T:
//
//   f(t) = e^(sigma t) / T  sum' over k of  Re[F(sigma + i pi k / T) e^(i pi k t / T)].
//
// This departs from Euler summation in two ways. All t in (T/2, T] share their points. And the series is
// ended by a smooth window, so that a kink in f spoils its own neighbourhood only.

#pragma once

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

struct BromwichLine {
  /// Enough where f is smooth.
  static constexpr Int usual_terms = 96;
  static constexpr Int checks = 4;

  double T;
  double damping;  ///< sigma T. The series adds e^(-2 damping) f(t + 2T) to f(t).

  Complex point(Int k) const { return Complex(damping, pi * real(k)) / T; }

  /// The terms that take in a ripple of this period.
  double terms_for(double period) const { return 8 * T / period; }

  /// Row 0, times the real and imaginary parts of F_k / T in turn, gives f(t). Each of the `checks` other
  /// rows gives a number that the error of ending the series should not exceed.
  Matrix weights(double t, Int terms) const;
  /// The error in f(t) that rounding causes, for each unit of the sum of |F_k| / T.
  double noise(double t) const;
};

/// The T that serves time t: `unit` times a power of 2.
double octave_end(double t, double unit);

}  // namespace burstq::detail
