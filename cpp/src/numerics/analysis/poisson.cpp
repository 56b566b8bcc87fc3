// The Poisson probabilities of uniformisation, from p_(j+1) = p_j mean / (j + 1). They are run outwards from
// the mode and normalised at the end, as by Fox and Glynn (1988).

#include "numerics/analysis/poisson.hpp"

#include <cmath>

namespace burstq::detail {

TruncatedSequence poisson_weights(double mean, double low_floor, double high_floor) {
  // Outwards from the mode, since e^-mean underflows past 746.
  TruncatedSequence weights{static_cast<Int>(mean), {1}};
  Vector& values = weights.values;
  while (weights.first > 0 && values.back() > low_floor) {
    values.push_back(values.back() * (real(weights.first--) / mean));
  }
  std::reverse(values.begin(), values.end());
  while (values.back() > high_floor) values.push_back(values.back() * (mean / real(weights.end())));
  scale(values.data(), 1 / sum(values), length(values));
  return weights;
}

Vector tail_sums(const TruncatedSequence& weights, Int size) {
  Vector tails(size);
  double above = 0;
  for (Int j = weights.end() - 1; j >= std::max(size, weights.first); --j) above += weights.at(j);
  for (Int j = size - 1; j >= 0; --j) {
    tails[j] = above;
    above += weights.at(j);
  }
  return tails;
}

double poisson_cutoff(double mean, double floor) {
  // Bernstein's inequality.
  const double depth = -std::log(floor);
  return mean + std::sqrt(2 * depth * mean) + depth;
}

}  // namespace burstq::detail
