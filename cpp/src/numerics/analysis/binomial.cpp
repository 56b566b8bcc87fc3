#include "numerics/analysis/binomial.hpp"

#include <algorithm>

namespace burstq::detail {

TruncatedSequence binomial_weights(Int trials, double p, double low_floor, double high_floor) {
  const double odds = p / (1 - p);
  const Int mode = std::min(static_cast<Int>(real(trials + 1) * p), trials);
  TruncatedSequence weights{mode, {1}};
  Vector& values = weights.values;
  for (double weight = 1; weights.first > 0; --weights.first) {
    weight *= real(weights.first) / (real(trials - weights.first + 1) * odds);
    if (weight < low_floor) break;
    values.push_back(weight);
  }
  std::reverse(values.begin(), values.end());
  double weight = 1;
  for (Int k = mode; k < trials; ++k) {
    weight *= real(trials - k) * odds / real(k + 1);
    if (weight < high_floor) break;
    values.push_back(weight);
  }
  scale(values.data(), 1 / sum(values), length(values));
  return weights;
}

}  // namespace burstq::detail
