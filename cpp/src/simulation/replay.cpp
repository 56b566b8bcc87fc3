#include "burstq/replay.hpp"

#include <algorithm>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "queues/slotted_checks.hpp"
#include "simulation/slot_engines.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

template <class Servers>
SlottedResult run(const std::vector<Int>& counts, const SlottedQueue& queue, Servers servers,
                  Random& random) {
  const Int capacity = queue.capacity.value_or(2 * largest_count);
  const Int max_removed = queue.max_removed.value_or(largest_count);
  const bool one_slot = has_one_slot_service(queue);
  std::vector<Int> backlogs(counts.size());
  std::vector<Int> contents(counts.size());
  std::vector<Int> works(one_slot ? 0 : counts.size());
  Sum offered;
  Sum lost;
  Int accepted = 0;
  Int removed = 0;
  Sum busy;
  for (Int slot = 0; slot < length(counts); ++slot) {
    check_interrupt(slot);
    const Int backlog = backlogs[slot] = servers.content();
    if (const Int count = counts[slot]; count > 0) {
      const Int fitting = std::min(count, capacity - backlog);
      accepted += fitting;
      if (accepted > largest_count) {
        throw LimitError(
            text("The queue takes in more than ", largest_count, " packets. Count in larger units."));
      }
      if (fitting > 0) servers.admit(fitting, random);
      offered += real(count);
      lost += real(count - fitting);
    } else {
      const Int leaving = -std::max(count, -std::min(max_removed, backlog));
      servers.remove(leaving);
      removed += leaving;
    }
    contents[slot] = servers.content();
    if (!one_slot) works[slot] = servers.work();
    busy += real(std::min(servers.content(), queue.servers));
    servers.serve();
  }

  SlottedResult result;
  result.backlog = empirical(backlogs);
  result.content = empirical(contents);
  result.work = one_slot ? result.content : empirical(works);
  result.waiting = servers.waiting();
  result.delay = servers.delay();
  if (offered.value() > 0) {
    result.loss_ratio = lost.value() / offered.value();
    result.removal_ratio = real(removed) / offered.value();
  }
  result.utilization = busy.value() / real(queue.servers) / real(length(counts));
  result.diagnostics.method = "replay";
  result.diagnostics.iterations = length(counts);
  return result;
}

}  // namespace

SlottedResult replay(const std::vector<Int>& counts, const SlottedQueue& queue, Random& random) {
  queue.check();
  if (counts.empty()) throw ModelError("There are no counts to replay. Give at least one slot.");
  if (has_one_slot_service(queue)) return run(counts, queue, OneSlotServers(queue.servers), random);
  return run(counts, queue, GeneralServers(queue.servers, queue.service), random);
}

}  // namespace burstq
