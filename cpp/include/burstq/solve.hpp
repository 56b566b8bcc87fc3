#pragma once

// The steady state of any queue that a method fits. "auto" takes the first method that does, and says in
// diagnostics.notes why any other gave the queue up. A name, such as "matrix-analytic", asks for one method.
//
// Throws UnstableQueueError if there is no steady state, UnsupportedModelError with each method's reason if
// none fits, and LimitError if the queue is too large.

#include <string_view>

#include "burstq/continuous_queue.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

SlottedResult solve(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                    std::string_view method = "auto");

ContinuousResult solve(const ContinuousQueue& queue, std::string_view method = "auto");

}  // namespace burstq
