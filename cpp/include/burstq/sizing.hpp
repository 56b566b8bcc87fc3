#pragma once

// The fewest servers, the smallest buffer and the most sources that meet a target. Each call keeps the rest
// of the queue as it is. The answer meets the targets, and its neighbour does not.
//
// Throws ModelError where no size meets them. Where a size next to the answer cannot be solved, the solver's
// error is thrown, with what is known of its neighbour.

#include <cstdint>
#include <optional>
#include <vector>

#include "burstq/continuous_queue.hpp"
#include "burstq/diagnostics.hpp"
#include "burstq/observations.hpp"
#include "burstq/random.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// What the sized queue has to meet. Give one or more.
struct Targets {
  std::optional<double> loss;     ///< the greatest loss_ratio
  std::optional<double> waiting;  ///< the greatest waiting.ppf(quantile)
  double quantile = 0.99;
  std::optional<double> abandon = std::nullopt;  ///< the greatest abandon_ratio, for a queue with a patience
};

/// Asks that a size which no exact method fits be simulated. Every size gets the same seed.
struct SizingRun {
  std::int64_t length = 1'000'000;  ///< in slots or batches
  std::uint64_t seed = 0;
};

struct Size {
  std::int64_t value = 0;
  /// False where the answer rests on a simulation or on a fitted law. diagnostics.notes then says so.
  bool is_exact = true;
  /// The sizes that the 95% intervals of a simulation leave open. Empty without a simulation.
  std::optional<Interval> interval;
  /// The warnings and notes of the answer and its neighbour. `iterations` counts the solves.
  Diagnostics diagnostics;
  /// The size at each solve, in order.
  std::vector<std::int64_t> solved;
};

/// With a `waiting_room`, the capacity is always the servers plus so many places: 0 is Erlang's loss system.
Size min_servers(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Targets& targets,
                 std::optional<SizingRun> run = std::nullopt,
                 std::optional<std::int64_t> waiting_room = std::nullopt);
Size min_servers(const ContinuousQueue& queue, const Targets& targets,
                 std::optional<SizingRun> run = std::nullopt,
                 std::optional<std::int64_t> waiting_room = std::nullopt);

/// The loss sets the answer. A larger buffer adds to the wait, so the other targets can only rule it out.
Size min_capacity(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Targets& targets,
                  std::optional<SizingRun> run = std::nullopt);
Size min_capacity(const ContinuousQueue& queue, const Targets& targets,
                  std::optional<SizingRun> run = std::nullopt);

/// The most independent copies of the arrivals.
Size max_sources(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Targets& targets,
                 std::optional<SizingRun> run = std::nullopt);
Size max_sources(const ContinuousQueue& queue, const Targets& targets,
                 std::optional<SizingRun> run = std::nullopt);

/// For `replay(counts, queue, random)`, with a copy of `random` at every size. Without a capacity the servers
/// also keep the load below 1, although a trace that ends could get by on fewer.
Size min_servers(const std::vector<std::int64_t>& counts, const SlottedQueue& queue, const Targets& targets,
                 const Random& random = Random(0));
Size min_capacity(const std::vector<std::int64_t>& counts, const SlottedQueue& queue, const Targets& targets,
                  const Random& random = Random(0));

}  // namespace burstq
