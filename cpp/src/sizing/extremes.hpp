// How full and how empty a slotted queue can ever get. A solver's loss underflows to 0 long before it is 0,
// so "never" is settled on the graph of the phases, by longest paths (Bellman and Ford).

#pragma once

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail::sizing {

/// The most packets that the queue would ever hold without a capacity. It may be infinite.
double peak_content(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// Whether some finite buffer keeps every server at work for ever.
bool can_stay_busy(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail::sizing
