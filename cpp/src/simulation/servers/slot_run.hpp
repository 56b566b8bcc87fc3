#pragma once

// The slot loop that simulations and replays share: admit or remove, record, serve.

#include <algorithm>

#include "burstq/slotted_queue.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "simulation/estimates/run_totals.hpp"
#include "simulation/servers/slot_engines.hpp"

namespace burstq::detail {

/// With one-slot service, `work` and `delay` stay empty: they follow from `content` and `waiting`.
template <class Tally>
struct SlotTallies {
  Tally backlog, content, work, waiting, delay;
};

/// Takes the servers through a slot for each count. Without a capacity, what passes largest_count is lost.
template <class Servers, class Tally>
RunTotals run_slots(const Int* counts, Int slots, const SlottedQueue& queue, Servers& kept,
                    SlotTallies<Tally>& seen) {
  const Int capacity = queue.capacity.value_or(largest_count), places = queue.servers;
  const Int max_removed = queue.max_removed.value_or(largest_count);
  Servers servers = std::move(kept);  // a local can live in registers
  RunTotals totals;
  for (Int slot = 0; slot < slots; ++slot) {
    const Int backlog = servers.content(), count = counts[slot];
    seen.backlog.add(backlog);
    if (count >= 0) {
      const Int fitting = std::min(count, capacity - backlog);
      servers.admit(fitting, seen.waiting, seen.delay);
      totals.offered += real(count);
      if (fitting < count) totals.lost += real(count - fitting);
    } else {
      const Int leaving = -std::max(count, -std::min(max_removed, backlog));
      servers.remove(leaving);
      totals.removed += real(leaving);
      totals.net += real(count);
    }
    seen.content.add(servers.content());
    if constexpr (!Servers::one_slot) seen.work.add(servers.work());
    totals.busy += real(std::min(servers.content(), places));
    totals.area += real(servers.content());
    servers.serve();
  }
  kept = std::move(servers);
  totals.net += totals.offered;
  totals.time = real(slots);
  totals.idle = totals.time * real(places) - totals.busy;
  return totals;
}

/// Calls `work` with the kind of servers that the queue needs. They take one number from `random`, as the key
/// of their own streams; a simulation gives them a copy, so that its counts are those of `sample`.
template <class Stream, class Work>
auto with_servers(const SlottedQueue& queue, Stream&& random, const Work& work) {
  if (has_one_slot_service(queue)) return work(OneSlotServers(queue.servers));
  return work(GeneralServers(queue.servers, queue.service, random));
}

}  // namespace burstq::detail
