#pragma once

#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

/// The steps of a walk in one direction. A step is a run of L equal jumps, with P(L > l) = beta^l.
/// Below, S is the size of a step in this direction, and 0 for a step in the other.
struct Runs {
  std::vector<Int> jumps;  ///< positive and increasing
  std::vector<double> probabilities;
  double beta = 0;

  /// P(S > n).
  double beyond(Int n) const;
  /// E[max(S - n, 0)].
  double excess(Int n) const;
  /// About the least n with excess(n) <= tolerance; more than `limit` if it is past that.
  Int cutoff(double tolerance, Int limit) const;

  /// P(S = n) for n = 1, ..., last, at index n. Terms below `negligible` are left out.
  std::vector<double> pmf(Int last, double negligible) const;
  /// P(S > n) for n = 0, ..., last, given the above.
  std::vector<double> tails(std::vector<double> pmf) const;

  /// E[e^(t S)] - 1, which is infinite where the series diverges.
  double growth(double t) const;
  /// E[e^(t min(S, cap))] - 1, for t > 0.
  double capped_growth(double t, Int cap) const;
};

/// The step law of a walk. What the two directions leave over is the probability of standing still.
struct Steps {
  Runs up;
  Runs down;

  Steps mirrored() const { return {down, up}; }
  /// The greatest common divisor of the jumps.
  Int spacing() const;
  /// The same walk, counted in units of `spacing`.
  Steps divided(Int spacing) const;
  /// Whether the walk, reflected at 0, is at `level` or above with probability less than e^-depth.
  bool stays_below(Int level, double depth) const;
};

/// The residual of the balance of level 0, relative to its probability. `weights` may be in any proportion.
double balance_at_zero(const std::vector<double>& weights, const Runs& up,
                       const std::vector<double>& down_tails);

/// Multiplies entry n by e^(rate n).
void scale_geometrically(std::vector<double>& entries, double rate);

}  // namespace burstq::detail
