#pragma once

// The checks that the slotted solvers share.

#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

bool has_one_slot_service(const SlottedQueue& queue);

/// Throws UnstableQueueError for a load of 1 or more without a capacity.
void check_stable(const SlottedQueue& queue, double load);

}  // namespace burstq::detail
