// Upper bounds that show a target to be met where a solve would be costly or is refused. Each is 1 for a
// queue of which it says nothing.

#pragma once

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail::sizing {

/// At most this share of a stable DAR(1)'s packets wait at all. It is close where runs are long.
double dar_waiting_bound(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// At most this share of the packets of many D-BMAP sources find the first `places` taken.
double chernoff_overflow_bound(const SlottedArrivals& arrivals, const SlottedQueue& queue, double places);

}  // namespace burstq::detail::sizing
