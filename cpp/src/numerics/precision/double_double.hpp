// Double-double arithmetic: about 32 digits from two doubles, for sums that cancel by many orders of
// magnitude. It rests on a + b = fl(a + b) + e, with e exact, and the same for a b (Dekker, 1971).

#pragma once

#include <cmath>

#include "support/numbers.hpp"

namespace burstq::detail {

/// The unevaluated sum high + low. The error of a sum is 1e-32 of its terms, not of its result.
struct DoubleDouble {
  constexpr DoubleDouble(double value = 0, double rest = 0) : high(value), low(rest) {}

  /// For |large| >= |small|.
  static DoubleDouble from_parts(double large, double small) {
    const double sum = large + small;
    return {sum, small - (sum - large)};
  }

  /// What rounding takes from a * b.
  static double product_error(double a, double b, double product) {
#ifdef FP_FAST_FMA
    return std::fma(a, b, -product);
#else
    const auto upper_half = [](double x) {
      const double spread = 134217729.0 * x;  // 2^27 + 1
      return spread - (spread - x);
    };
    const double a_high = upper_half(a);
    const double b_high = upper_half(b);
    const double a_low = a - a_high;
    const double b_low = b - b_high;
    return ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
#endif
  }

  friend DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }
  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const double sum = a.high + b.high;
    const double taken = sum - a.high;
    return from_parts(sum, ((a.high - (sum - taken)) + (b.high - taken)) + (a.low + b.low));
  }
  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const double product = a.high * b.high;
    return from_parts(product, product_error(a.high, b.high, product) + (a.high * b.low + a.low * b.high));
  }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double first = a.high / b.high;
    return from_parts(first, (a - b * first).high / b.high);
  }
  friend DoubleDouble sqrt(DoubleDouble a) {
    const double root = std::sqrt(a.high);
    return root > 0 ? from_parts(root, (a - DoubleDouble(root) * root).high / (2 * root)) : root;
  }
  DoubleDouble& operator+=(DoubleDouble other) { return *this = *this + other; }
  DoubleDouble& operator*=(DoubleDouble other) { return *this = *this * other; }

  /// Times a power of two.
  DoubleDouble scaled(double factor) const { return {high * factor, low * factor}; }

  DoubleDouble power(Int exponent) const {
    DoubleDouble result = exponent % 2 == 1 ? *this : 1;
    DoubleDouble square = *this;
    for (Int left = exponent / 2; left > 0; left /= 2) {
      square *= square;
      if (left % 2 == 1) result *= square;
    }
    return result;
  }

  double high;
  double low;
};

}  // namespace burstq::detail
