#pragma once

#include <cstdint>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// DAR(1)/D/s with one-slot service, any capacity and negative counts, by a scalar random walk. Any
/// independent counts serve too.
SlottedResult solve_random_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// P(backlog = n, X = j) in that queue, given the backlog of its result.
double joint_probability(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                         const Distribution& backlog, std::int64_t n, std::int64_t j);

}  // namespace burstq
