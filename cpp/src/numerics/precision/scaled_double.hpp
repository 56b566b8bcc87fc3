#pragma once

// Extended-range arithmetic: a double with an exponent of its own, for probabilities that would underflow.

#include <algorithm>
#include <cmath>

#include "support/numbers.hpp"

namespace burstq::detail {

/// value * 2^exponent: a probability of any size.
struct ScaledDouble {
  double value = 0;
  Int exponent = 0;

  Int magnitude() const { return value > 0 ? std::ilogb(value) + exponent : INT64_MIN / 4; }
  double in_units_of(Int unit) const {
    if (exponent == unit) return value;
    return exponent < unit - 2100 ? 0
                                  : std::ldexp(value, static_cast<int>(std::min<Int>(exponent - unit, 2100)));
  }
};

/// value * 2^exponent, with a value from 1/2 to 1.
inline ScaledDouble to_scaled(double value, Int exponent = 0) {
  int own = 0;
  const double fraction = std::frexp(value, &own);
  return {fraction, own + exponent};
}

}  // namespace burstq::detail
