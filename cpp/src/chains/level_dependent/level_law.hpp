// The law of the level of a chain, from its lower levels one by one and the law of the rest.

#pragma once

#include "burstq/distribution.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// The levels from `first` on have the probabilities `lower`. With probability `rest` the level is the next
/// one plus `excess`. Deferred, but for its mean and variance.
Distribution joined_levels(Int first, Vector lower, double rest, Distribution excess, bool is_bounded);

}  // namespace burstq::detail
