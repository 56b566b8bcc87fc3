#pragma once

// Distributions that are linear in a chain's stationary law: each state (n, i) adds kernel(k, i) to the value
// n + k.

#include "burstq/distribution.hpp"
#include "chains/skip_free/reflected.hpp"

namespace burstq::detail {

/// What was cut from the model before it was solved.
struct Truncation {
  double mass = 0;        ///< how much of the probability that can move
  bool geometric = true;  ///< whether the geometric tail of the cut model is that of the whole one
};

/// weights[c] = the sum over n of levels(n, .) . kernel(c - n, .).
Vector convolve_levels(ConstView levels, const Matrix& kernel);

/// The law in proportion to head[c] + the sum over n >= 1 of pi_n . kernel(c - n, .). Its mean and variance
/// come from the generating function, and its table is deferred.
Distribution read_out(const std::shared_ptr<const Levels>& levels, Vector head, Matrix kernel,
                      Truncation cut);

/// The same for a reflected chain, over all n >= 0.
Distribution read_out(const ReflectedLaw& law, const Matrix& kernel, Truncation cut);

/// A finite list of weights on 0, 1, ..., with those above `top` moved to it.
Distribution clipped_law(Vector weights, Int top);

/// The constant and ratio of a table that goes on, unless its period shows in P(X > n).
std::optional<Tail> tail_of(const Table& table);

}  // namespace burstq::detail
