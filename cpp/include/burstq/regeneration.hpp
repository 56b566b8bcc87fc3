#pragma once

namespace burstq {

/// All that the mean and variance of a queue need to know of zero-regenerative arrivals: counts A_0, A_1, ...
/// that are never negative, and forget their past in an empty slot.
///
/// Compare the future given the past up to slot 0 with the future given A_0 = 0. With X = A_1 + ... + A_n and
/// n growing without end, three quantities that depend on the past measure how much more is to come:
///
///     E[z^X | the past] / E[z^X | A_0 = 0] = 1 + W (z - 1) + G (z - 1)^2 + ...
///     L = the sum over l >= 1 of l (E[A_l | the past] - E[A_l | A_0 = 0])
///
/// All three are 0 for independent counts. Below, S = max(A_0 - 1, 0) is what one server cannot take at once,
/// and C is the binomial coefficient. A sum that diverges may be given as infinite or as NaN.
struct Regeneration {
  double rate = 0;         ///< E[A_0]
  double due = 0;          ///< E[W]
  double due_pairs = 0;    ///< E[G]
  double lag = 0;          ///< E[L]
  double pairs = 0;        ///< E[C(A_0, 2) + S W]
  double triples = 0;      ///< E[C(A_0, 3) + C(A_0, 2) W + S G]
  double surplus_lag = 0;  ///< E[S L]
  double doubt = 0;        ///< the relative error of the sums with G or L, where it is more than rounding
};

}  // namespace burstq
