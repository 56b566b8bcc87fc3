#pragma once

// Simulation of any queue, in memory that does not grow with the run. A run starts empty, warms up for a
// sixteenth of its length, and is then measured. Where it is too short to trust, or the queue has no steady
// state, result.diagnostics.warnings says so.

#include <cstdint>
#include <map>
#include <utility>

#include "burstq/continuous_queue.hpp"
#include "burstq/observations.hpp"
#include "burstq/random.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// The estimates, and beside them the intervals of each field.
struct SlottedSimulation {
  SlottedResult result;
  Observations backlog;
  Observations content;
  Observations work;
  Observations waiting;
  Observations delay;
  Interval loss_ratio;
  Interval removal_ratio;
  Interval utilization;
};

struct ContinuousSimulation {
  ContinuousResult result;
  Observations content;
  Observations waiting;
  Observations delay;
  Interval loss_ratio;
  Interval utilization;
  Interval abandon_ratio = {};
};

SlottedSimulation simulate(const SlottedArrivals& arrivals, const SlottedQueue& queue, std::int64_t slots,
                           Random& random);

ContinuousSimulation simulate(const ContinuousQueue& queue, std::int64_t batches, Random& random);

/// The share of the slots that had each pair of a backlog and a count, in the run that `simulate` makes from
/// the same arguments.
std::map<std::pair<std::int64_t, std::int64_t>, double> simulate_joint(const SlottedArrivals& arrivals,
                                                                       const SlottedQueue& queue,
                                                                       std::int64_t slots, Random& random);

}  // namespace burstq
