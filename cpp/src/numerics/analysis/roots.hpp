#pragma once

// The root of f(x) = 0 in a bracket: bisection in log x, and then regula falsi with the Illinois rule (Dowell
// and Jarratt, 1971).

#include <algorithm>
#include <cmath>

namespace burstq::detail {

/// For a function that is negative from `low` up to its one root, and positive or infinite from there to
/// `high`: a point just below the root, within the relative tolerance. Both ends are positive.
template <class Function>
double root_from_below(const Function& function, double low, double high, double tolerance) {
  double at_low = NAN;
  double at_high = NAN;
  bool moved_low = false;
  for (int pass = 0; high - low > tolerance * high; ++pass) {
    // The Illinois rule once the bracket is narrow. Halving at every third pass bounds the work beside a
    // pole.
    const bool smooth = high < 1.1 * low && std::isfinite(at_high - at_low) && pass % 3 != 0;
    const double guess =
        smooth ? low + (high - low) * at_low / (at_low - at_high) : std::sqrt(low) * std::sqrt(high);
    const double margin = tolerance * high / 2;
    const double point = smooth ? std::clamp(guess, low + margin, high - margin) : guess;
    const double value = function(point);
    const bool below = value < 0;
    if (smooth && below == moved_low) (below ? at_high : at_low) /= 2;
    (below ? low : high) = point;
    (below ? at_low : at_high) = value;
    moved_low = below;
  }
  return low;
}

}  // namespace burstq::detail
