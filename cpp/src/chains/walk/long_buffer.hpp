#pragma once

#include <optional>

#include "chains/walk/steps.hpp"

namespace burstq::detail {

/// Weights in proportion to the stationary law of a walk held in [0, size], in time linear in the size.
/// Nothing unless the steps are short beside it, and the law is geometric away from the walls.
std::optional<std::vector<double>> weights_by_geometric_middle(const Steps& steps, Int size);

}  // namespace burstq::detail
