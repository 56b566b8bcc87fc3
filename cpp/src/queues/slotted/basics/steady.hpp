#pragma once

// A load of 1 makes a queue grow only by chance. Traffic that repeats itself, with a constant service, leaves
// nothing to chance: 4 packets in every slot need just 4 servers.

#include <optional>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// For such a queue at load 1 and without a capacity, one that it never fills. Nothing for any other.
std::optional<Int> steady_capacity(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
