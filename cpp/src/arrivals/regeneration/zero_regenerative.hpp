#pragma once

#include "arrivals/basics/lumping.hpp"

namespace burstq::detail {

/// Throws UnsupportedModelError unless a D-BMAP, in its closed class `phases`, is zero-regenerative.
void require_zero_regenerative(const Blocks& blocks, const std::vector<Int>& phases);

}  // namespace burstq::detail
