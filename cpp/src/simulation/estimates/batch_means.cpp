// Confidence intervals by batch means, for a ratio r = sum of a_i / sum of w_i over n sections (Asmussen and
// Glynn, Stochastic Simulation, 2007):
//
//     standard error = sqrt(n / (n - 1) sum of (a_i - r w_i)^2) / sum of w_i.
//
// Student's t gives the margins, with a Cornish-Fisher correction for skew.

#include "simulation/estimates/batch_means.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace burstq::detail {

Margins ratio_margins(const std::vector<double>& amounts, const std::vector<double>& weights) {
  constexpr double t = 2.0395134;  // Student's 97.5% point, with run_sections - 1 degrees of freedom
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(total > 0)) return {};
  const double ratio = std::accumulate(amounts.begin(), amounts.end(), 0.0) / total;
  const auto residual = [&](Int i) { return amounts[i] - ratio * weights[i]; };
  double largest = 0;
  for (Int i = 0; i < run_sections; ++i) largest = std::max(largest, std::abs(residual(i)));
  if (largest == 0) return {ratio};
  double squares = 0, cubes = 0;
  for (Int i = 0; i < run_sections; ++i) {
    const double scaled = residual(i) / largest;
    squares += scaled * scaled;
    cubes += scaled * scaled * scaled;
  }
  const double error = largest / total * std::sqrt(squares * run_sections / (run_sections - 1));
  // A run that misses its share of the long excursions has both a low mean and a low scatter. So the side of
  // the skew is lengthened, by the Cornish-Fisher series for a studentised mean. The other is not shortened,
  // since the skew is itself a rough estimate.
  const double a = std::abs(cubes) / (6 * squares * std::sqrt(squares));
  const double longer = t + a * (2 * t * t + 1) + a * a * t * t * t * 20 / 3;
  return {ratio, error, error * (cubes < 0 ? longer : t), error * (cubes < 0 ? t : longer)};
}

double serial_correlation(const std::vector<double>& values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / real(length(values));
  double squares = 0, products = 0, before = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
    products += (value - mean) * before;
    before = value - mean;
  }
  return squares > 0 ? products / squares : 0;
}

}  // namespace burstq::detail
