// The weights of the Fourier-series method of Laplace inversion (Abate and Whitt, 1992), whose sum is in the
// header. Term k of n has the window erfc(11.4 (k / n - 1/2)) / 2, and shorter windows estimate the error.

#include "numerics/analysis/laplace_inversion.hpp"

#include <cmath>

namespace burstq::detail {
namespace {

/// Falls from 1 to 0, to within rounding, as x goes from 0 to 1.
double window(double x) { return x < 1 ? std::erfc(11.4 * (x - 0.5)) / 2 : 0; }

}  // namespace

Matrix BromwichLine::weights(double t, Int terms) const {
  // Beside a jump the error falls like 1 / terms, and is then twice the difference from 2/3 of the terms.
  constexpr double caution = 5;
  Matrix rows(1 + checks, 2 * terms);
  const double growth = std::exp(damping * t / T);
  for (Int k = 0; k < terms; ++k) {
    const double x = real(k) / real(terms);
    const Complex wave = std::polar(k == 0 ? growth / 2 : growth, -pi * real(k) * (t / T));
    const double full = window(x);
    const double change = caution * (full - window(1.5 * x));
    // Right on a jump every window gives the midpoint, so the difference is taken to each side as well.
    const Complex aside = std::polar(1.0, pi * x);
    const Complex factors[] = {full, change, caution * (full - window(1.2 * x)), change * aside,
                               change * std::conj(aside)};
    for (Int i = 0; i <= checks; ++i) {
      rows(i, 2 * k) = (wave * factors[i]).real();
      rows(i, 2 * k + 1) = (wave * factors[i]).imag();
    }
  }
  return rows;
}

double BromwichLine::noise(double t) const { return (4 + damping) * epsilon * std::exp(damping * t / T); }

double octave_end(double t, double unit) { return unit * std::exp2(std::ceil(std::log2(t / unit))); }

}  // namespace burstq::detail
