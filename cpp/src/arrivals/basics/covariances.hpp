#pragma once

// The descriptors of a process whose covariances are found lag by lag.

#include <functional>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// Gives the covariances at the lags below `count`.
using Covariances = std::function<Vector(Int count)>;

Vector acf_from(const Covariances& covariances, double variance, const std::vector<Int>& lags);

/// `limit` is the answer for an infinite window.
Vector variance_rate_from(const Covariances& covariances, double variance, double limit,
                          const Vector& windows);

}  // namespace burstq::detail
