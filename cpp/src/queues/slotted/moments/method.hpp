// What the table of methods calls for the moment method.

#pragma once

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

SlottedResult solve_by_moments(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// The same, for a process that is known only by its description.
SlottedResult solve_by_description(const Regeneration& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
