#pragma once

#include <vector>

#include "burstq/distribution.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// Weights on first, first + 1, ... Convolving them directly keeps the digits of the smallest.
struct Weights {
  Int first = 0;
  std::vector<double> entries;

  Int end() const { return first + length(entries); }
  /// Adds factor * other, growing as needed.
  void add(const Weights& other, double factor = 1);
  /// Drops the entries at either end that are below this share of the largest.
  void trim(double share);
};

/// The probabilities of a law from `low` to `high`, where those ends stand for all beyond them.
Weights weights_of(const Distribution& law, Int low, Int high);

Weights convolved(const Weights& a, const Weights& b);

}  // namespace burstq::detail
