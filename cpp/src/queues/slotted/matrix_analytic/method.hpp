// What the table of methods calls for the matrix-analytic method.

#pragma once

#include <optional>
#include <string>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

std::optional<std::string> assess_blocks(const SlottedArrivals& arrivals, const SlottedQueue& queue);
SlottedResult solve_by_blocks(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// Why the arrivals have no D-BMAP, or nothing.
std::optional<std::string> assess_phases(const SlottedArrivals& arrivals);

/// Roughly the seconds that the blocks take at one server without a capacity. That is known for
/// zero-regenerative arrivals, and is 0 for others.
double cost_of_blocks(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
