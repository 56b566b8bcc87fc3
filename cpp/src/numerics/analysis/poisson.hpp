#pragma once

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// A stretch of a sequence that is negligible elsewhere.
struct TruncatedSequence {
  Int first = 0;
  Vector values;

  Int end() const { return first + length(values); }
  double at(Int i) const { return i >= first && i < end() ? values[i - first] : 0; }
};

/// The Poisson probabilities from where they reach `low_floor` to where they fall below `high_floor`, each
/// to relative accuracy for any mean. Both floors are 1e-18 or less.
TruncatedSequence poisson_weights(double mean, double low_floor, double high_floor);

/// P(X > j) for j = 0, ..., size - 1.
Vector tail_sums(const TruncatedSequence& weights, Int size);

/// A count that a Poisson variable exceeds with a probability below `floor`.
double poisson_cutoff(double mean, double floor);

}  // namespace burstq::detail
