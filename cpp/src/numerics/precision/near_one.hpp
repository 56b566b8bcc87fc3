// log(1 + x) and exp(x) - 1 for real and complex x alike, so that a number near 1 keeps its distance from 1.

#pragma once

#include <cmath>
#include <complex>

namespace burstq::detail {

inline double log_one_plus(double x) { return std::log1p(x); }
inline double exp_less_one(double x) { return std::expm1(x); }

inline std::complex<double> log_one_plus(std::complex<double> x) {
  const double square_less_one = x.real() * (2 + x.real()) + x.imag() * x.imag();
  const double log_modulus =
      std::abs(square_less_one) < 0.5 ? std::log1p(square_less_one) / 2 : std::log(std::abs(1.0 + x));
  return {log_modulus, std::atan2(x.imag(), 1 + x.real())};
}

inline std::complex<double> exp_less_one(std::complex<double> x) {
  const double growth = std::expm1(x.real());
  const double sine = std::sin(x.imag() / 2);
  const double cosine = std::cos(x.imag() / 2);
  return {growth - 2 * sine * sine * (1 + growth), 2 * sine * cosine * (1 + growth)};
}

}  // namespace burstq::detail
