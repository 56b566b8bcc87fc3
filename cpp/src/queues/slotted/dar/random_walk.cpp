// The backlog of a DAR(1)/D/s queue by Lindley's recursion, N' = max(N + L (Y - s), 0).
//
// Counts come in runs of one value Y, of geometric length L. Within a run the backlog moves one way only, so
// from the start of one run to the next it is a reflected walk. A run starts independently of the backlog, so
// that walk's law is the backlog's.

#include "chains/walk/bounded.hpp"
#include "queues/slotted/dar/method.hpp"
#include "queues/slotted/dar/model.hpp"

namespace burstq::detail {
namespace {

DarBacklog unbounded_by_walk(const DarModel& model) {
  UnboundedWalk walk = solve_unbounded_walk(model.steps(), model.tail_root());
  return {std::move(walk.levels), walk.tail, 0, std::move(walk.diagnostics)};
}

DarBacklog bounded_by_walk(const DarModel& model, Int top) {
  BoundedWalk walk = solve_bounded_walk(model.steps(), top);
  return {std::move(walk.levels), std::nullopt, (1 - model.beta) * walk.overflow,
          std::move(walk.diagnostics)};
}

}  // namespace

std::optional<std::string> assess_walk(const SlottedArrivals& arrivals, const SlottedQueue& /*queue*/) {
  if (arrivals.repeat_probability() || arrivals.is_independent()) return std::nullopt;
  return "The random walk needs DAR(1) or independent counts.";
}

SlottedResult solve_by_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  return solve_dar(DarModel(arrivals, queue), {unbounded_by_walk, bounded_by_walk});
}

}  // namespace burstq::detail
