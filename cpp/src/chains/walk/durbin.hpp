#pragma once

#include "chains/walk/steps.hpp"

namespace burstq::detail {

/// Weights in proportion to the stationary law of a walk held in [0, size], in time size^2.
std::vector<double> weights_by_durbin(const Steps& steps, Int size);

}  // namespace burstq::detail
