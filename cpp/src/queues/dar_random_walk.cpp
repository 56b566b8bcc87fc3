// Counts come in runs of one value. Within a run the backlog moves one way only, so from the start of one run
// to the next it is a reflected walk. A run starts independently of the backlog, so that walk's law is the
// backlog's.

#include <algorithm>

#include "burstq/dar_queue.hpp"
#include "chains/bounded_walk.hpp"
#include "queues/dar_model.hpp"

namespace burstq {
namespace {

using namespace detail;

// Rarer than this, a queue is past what a double can describe.
constexpr double never = 1e-280;
// A loss below e^-this has underflowed, and the capacity makes no difference.
constexpr double underflow_depth = 709;
// Up to here the bounded walk is quick enough that no short cut is worth looking for.
constexpr Int few_levels = 2048;

DarBacklog always_empty() {
  DarBacklog backlog;
  backlog.levels.weights = {1};
  return backlog;
}

DarBacklog unbounded(DarModel& model) {
  if (const double excess = model.marginal.sf(model.queue.servers); excess < never) {
    model.list_counts(model.queue.servers);
    DarBacklog backlog = always_empty();
    backlog.diagnostics.truncated_mass = excess;
    return backlog;
  }
  model.list_counts(model.negligible_count());
  const auto root = model.queue.capacity ? std::nullopt : model.tail_root();
  UnboundedWalk walk = solve_unbounded_walk(model.steps(), root);
  return {std::move(walk.levels), walk.tail, 0, std::move(walk.diagnostics)};
}

bool never_fills(DarModel& model, Int top) {
  const Int capacity = *model.queue.capacity;
  const bool listable = model.marginal.support().second < infinity ||
                        model.marginal.sf(model.queue.servers + max_atoms / 2) == 0;
  if (top <= few_levels || model.marginal.sf(capacity) > 0 || !listable) return false;
  model.list_counts(capacity);
  return model.steps().stays_below(top, underflow_depth);
}

DarBacklog bounded(DarModel& model) {
  const Int servers = model.queue.servers;
  const Int capacity = *model.queue.capacity;
  const Int top = capacity - servers;
  if (top <= 0 || model.marginal.sf(servers) == 0) {
    model.list_counts(std::min(servers, capacity));
    DarBacklog backlog = always_empty();
    backlog.lost = model.marginal.model().excess(capacity);
    return backlog;
  }
  if (never_fills(model, top)) return unbounded(model);

  // From this count up, one slot fills the buffer, and each further packet is lost.
  const Int filling = servers + std::min(top, max_walk_levels);
  model.list_counts(filling);
  BoundedWalk walk = solve_bounded_walk(model.steps(), top);
  const double lost = (1 - model.beta) * walk.overflow + model.marginal.model().excess(filling);
  return {std::move(walk.levels), std::nullopt, lost, std::move(walk.diagnostics)};
}

}  // namespace

SlottedResult solve_random_walk(const Dar& arrivals, const SlottedQueue& queue) {
  DarModel model(arrivals, queue, "The random walk");
  DarBacklog backlog = queue.capacity ? bounded(model) : unbounded(model);
  backlog.diagnostics.method = "random-walk";
  return complete_result(std::move(model), std::move(backlog));
}

}  // namespace burstq
