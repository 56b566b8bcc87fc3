#pragma once

// A run is cut into sections, long enough to be nearly independent. Their scatter gives the intervals.

#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

constexpr Int run_sections = 32;

/// How far the truth may lie below and above an estimate, with 95% confidence.
struct Margins {
  double estimate = 0;
  double standard_error = 0;
  double down = 0;
  double up = 0;
};

/// For sum(amounts) / sum(weights), given an entry for each section. All 0 where nothing has any weight.
Margins ratio_margins(const std::vector<double>& amounts, const std::vector<double>& weights);

/// The correlation of each value with the next; 0 where all are equal.
double serial_correlation(const std::vector<double>& values);

/// The weight, the mean and the sum of squared deviations of some observations.
struct Scatter {
  double weight = 0;
  double mean = 0;
  double squares = 0;

  void merge(const Scatter& other) {
    if (!(other.weight > 0)) return;
    const double gap = other.mean - mean;
    const double share = other.weight / (weight + other.weight);
    squares += other.squares + gap * gap * weight * share;
    mean += gap * share;
    weight += other.weight;
  }
};

}  // namespace burstq::detail
