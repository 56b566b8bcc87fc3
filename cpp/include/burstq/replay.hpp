#pragma once

#include <cstdint>
#include <vector>

#include "burstq/random.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// Feeds the counts, a slot each, to a queue that starts empty. Backlog, content and work are over those
/// slots; waiting and delay are over every accepted packet, also those still there at the end. `random` draws
/// the service times, where they vary.
SlottedResult replay(const std::vector<std::int64_t>& counts, const SlottedQueue& queue, Random& random);

}  // namespace burstq
