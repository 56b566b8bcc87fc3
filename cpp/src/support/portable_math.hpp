#pragma once

// Functions for drawing samples. A system's libm rounds in its own way. These use only the operations that
// IEEE 754 fixes, so that a seed gives the same bits everywhere.

#include <array>
#include <cstdint>
#include <cstring>

#include "burstq/random.hpp"

namespace burstq::detail::portable {

constexpr double ln2 = 0.693147180559945309417;

inline std::int64_t bits_of(double x) {
  std::int64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  return bits;
}

inline double from_bits(std::int64_t bits) {
  double x = 0;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

/// The logarithms of the 128 numbers from 0.75 to below 1.5 that have eight significant bits.
extern const std::array<double, 128> short_logs;

/// For a positive x that is neither subnormal nor near overflow.
inline double log_of_normal(double x) {
  constexpr int dropped = 45;
  constexpr std::int64_t three_quarters = 0x3FE8000000000000 >> dropped;
  // log x = log c + log(1 + r), where c is x rounded to eight bits.
  const std::int64_t leading = (bits_of(x) + (std::int64_t{1} << (dropped - 1))) >> dropped;
  const double c = from_bits(leading << dropped);
  const double r = (x - c) / c;
  const double r2 = r * r;
  const double rest = (r * (1.0 / 3) - 0.5) + r2 * ((r * 0.2 - 0.25) + r2 * (r * (1.0 / 7) - 1.0 / 6));
  const std::int64_t steps = leading - three_quarters;
  return (static_cast<double>(steps >> 7) * ln2 + short_logs[steps & 127]) + (r + r2 * rest);
}

double log(double x);
double log1p(double x);
double exp(double x);
/// For a base of 0 or more, and an exponent other than 0.
inline double pow(double base, double exponent) { return exp(exponent * log(base)); }
/// sin(pi x), for x from 0 to 1.
double sin_pi(double x);

/// An exponential variable of mean 1.
inline double exponential(Random& random) { return -log_of_normal(random.uniform()); }

}  // namespace burstq::detail::portable
