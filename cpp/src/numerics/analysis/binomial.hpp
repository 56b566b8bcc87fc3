// Binomial probabilities by their ratios, outward from the mode, and scaled to a sum of 1.

#pragma once

#include "numerics/analysis/poisson.hpp"

namespace burstq::detail {

/// For 0 < p < 1. They end on each side where they fall below that floor, as a share of the largest.
TruncatedSequence binomial_weights(Int trials, double p, double low_floor, double high_floor);

}  // namespace burstq::detail
