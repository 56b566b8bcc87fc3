// What the table of methods calls for DAR(1)/D/s.

#pragma once

#include <optional>
#include <string>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

std::optional<std::string> assess_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue);
SlottedResult solve_by_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// P(backlog = n, X = j), in a queue that the random walk takes.
double joint_by_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Distribution& backlog,
                     std::int64_t n, std::int64_t j);

/// The papers' embedded Markov renewal chain, for the same queues.
SlottedResult solve_embedded_chain(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
