// Sorts a DAR(1)/D/s queue into its case, for either method: never busy, bounded, or as good as unbounded.

#include <algorithm>

#include "chains/walk/bounded.hpp"
#include "queues/slotted/dar/model.hpp"
#include "support/limits.hpp"

namespace burstq::detail {
namespace {

// Rarer than this, a queue is past what a double can describe.
constexpr double never = 1e-280;
// A loss below e^-this has underflowed, and the capacity makes no difference.
constexpr double underflow_depth = 709;
// Up to here a bounded walk is quick enough that no short cut is worth looking for.
constexpr Int few_levels = 2048;
constexpr Int modest_levels = 20'000;

DarBacklog always_empty() {
  DarBacklog backlog;
  backlog.levels.weights = {1};
  return backlog;
}

DarBacklog unbounded(DarModel& model, const DarMethod& method) {
  if (const double excess = model.marginal.sf(model.queue.servers); excess < never) {
    model.list_counts(model.queue.servers);
    DarBacklog backlog = always_empty();
    backlog.diagnostics.truncated_mass = excess;
    return backlog;
  }
  model.list_counts(model.negligible_count());
  return method.unbounded(model);
}

bool never_fills(DarModel& model, Int capacity) {
  const Int top = capacity - model.queue.servers;
  const Distribution& marginal = model.marginal;
  const bool listable =
      marginal.support().second < infinity || marginal.sf(model.queue.servers + max_atoms / 2) == 0;
  if (top <= few_levels || marginal.sf(capacity) > 0 || !listable) return false;
  model.list_counts(capacity);
  return model.steps().stays_below(top, underflow_depth);
}

DarBacklog bounded(DarModel& model, Int capacity, const DarMethod& method) {
  const Int servers = model.queue.servers;
  const Int top = capacity - servers;
  if (top <= 0 || model.marginal.sf(servers) == 0) {
    model.list_counts(std::min(servers, capacity));
    DarBacklog backlog = always_empty();
    backlog.lost = model.marginal.model().excess(capacity);
    return backlog;
  }
  if (never_fills(model, capacity)) {
    // The part of the buffer that is used at all gives every digit of the tail, where it is small enough.
    const Steps steps = model.steps();
    for (Int used = few_levels; used <= modest_levels; used += used / 4) {
      if (used >= top || steps.stays_below(used, underflow_depth)) {
        DarBacklog backlog = method.bounded(model, std::min(used, top));
        backlog.lost = 0;
        return backlog;
      }
    }
    return unbounded(model, method);
  }

  // From this count up, one slot fills the buffer, and each further packet is lost.
  const Int filling = servers + std::min(top, max_walk_levels);
  model.list_counts(filling);
  DarBacklog backlog = method.bounded(model, top);
  backlog.lost += model.marginal.model().excess(filling);
  return backlog;
}

}  // namespace

SlottedResult solve_dar(DarModel model, const DarMethod& method) {
  const std::optional<Int> capacity = model.queue.capacity;
  DarBacklog backlog = capacity ? bounded(model, *capacity, method) : unbounded(model, method);
  return complete_result(std::move(model), std::move(backlog));
}

}  // namespace burstq::detail
