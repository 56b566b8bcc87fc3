// The checks of a slotted queue, and its load, E[X] E[S] / servers, which must be below 1 without a capacity
// (Loynes, 1962).

#include "burstq/slotted_queue.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq {

using namespace detail;

void SlottedQueue::check() const {
  if (servers < 1) throw ModelError(text("servers is ", servers, ". Give 1 or more."));
  if (capacity && *capacity < 1) {
    throw ModelError(
        text("capacity is ", *capacity, ". It counts those in service: give 1 or more, or none."));
  }
  if (max_removed && *max_removed < 0) {
    throw ModelError(text("max_removed is ", *max_removed, ". Give 0 or more, or none for no cap."));
  }
  for (const Int size : {servers, capacity.value_or(0), max_removed.value_or(0)}) {
    if (size > largest_count) {
      throw LimitError(text(size, " is past the limit of ", largest_count, ". Count in larger units."));
    }
  }
  if (const double shortest = service.support().first; shortest < 1) {
    throw ModelError(text("service can be ", shortest,
                          " slots long. Give a law on 1, 2, ...: a geometric one needs "
                          "start=1, and a list of probabilities starts at 0 slots."));
  }
  if (service.mean() == infinity)
    throw ModelError("service has an infinite mean. Give a law with a finite one.");
}

double SlottedQueue::load(double rate) const { return rate * service.mean() / real(servers); }

double SlottedQueue::load(const Distribution& counts) const {
  if (!max_removed || counts.cdf(-*max_removed - 1) == 0) return load(counts.mean());
  return load(counts.model().excess(-*max_removed) - real(*max_removed));
}

bool detail::has_one_slot_service(const SlottedQueue& queue) { return queue.service.sf(1) == 0; }

void detail::check_stable(const SlottedQueue& queue, double load) {
  // A load that is 1 on paper may come out a few ulps short.
  if (queue.capacity || load < 1 - load_rounding) return;
  if (load == infinity) {
    throw UnstableQueueError(
        "The counts have an infinite mean, so the load is inf and no number of servers keeps up. "
        "Give the queue a capacity.",
        load);
  }
  const double needed = std::floor(load * real(queue.servers) * (1 + load_rounding)) + 1;
  const std::string remedy =
      text("Use at least ", needed, " servers", has_one_slot_service(queue) ? "" : ", shorten the service");
  throw UnstableQueueError(text("The load is ", brief(load), ", so the queue grows without end. ", remedy,
                                ", or give it a capacity."),
                           std::max(load, 1.0));
}

}  // namespace burstq
