#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "burstq/distribution.hpp"

namespace burstq {

/// The geometric law on start, start + 1, ... with the given mean.
Distribution geometric(double mean, std::int64_t start = 0);

/// P(X = n) in proportion to p^n for n >= 0, and to q^-n for n <= 0.
Distribution skew_laplace(double p, double q);

/// The discrete Mittag-Leffler law, with pgf 1 / (1 + c (1 - z)^alpha). Its mean is infinite for alpha < 1.
Distribution mittag_leffler(double alpha, double c);

/// Takes each of `values`, in any order, with the matching probability. A rounded sum is repaired.
Distribution tabulated(const std::vector<std::int64_t>& values, const std::vector<double>& probabilities);

/// A law without an end, from its probabilities at first, first + 1, ... as far as they can be listed. Unless
/// they have underflowed by then, the law goes on as the power of n that fits the end of the list.
Distribution open_ended(std::int64_t first, std::vector<double> probabilities, double mean, double var);

/// Each value of the sample, with its share.
Distribution empirical(const std::vector<std::int64_t>& sample);

/// The maximum-likelihood p and q of a skew Laplace law.
std::pair<double, double> fit_skew_laplace(const std::vector<std::int64_t>& sample);

/// The Kolmogorov-Smirnov statistic: the largest gap between the law's cdf and the sample's.
double ks_distance(const Distribution& law, const std::vector<std::int64_t>& sample);

}  // namespace burstq
