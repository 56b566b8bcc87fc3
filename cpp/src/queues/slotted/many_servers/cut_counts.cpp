#include "queues/slotted/many_servers/cut_counts.hpp"

#include <cmath>

#include "distributions/model.hpp"
#include "queues/slotted/basics/checks.hpp"

namespace burstq::detail {
namespace {

constexpr double first_tolerance = 1e-20;
constexpr double deepest_tolerance = 1e-306;
/// Up to so many entries in the blocks of a slot, a deeper cut is worth its cost just to give a `tail`.
constexpr Int cheap_blocks = 2000;

}  // namespace

Truncation CutCounts::truncation(double mass, Int reach, const std::function<double()>& decay) const {
  // What is too rare to show in any probability can still decide the decay of the tail.
  return {mass,
          mass == 0 || (finite_memory && std::log(mass) + decay() * real(reach) < log_negligible_share)};
}

SlottedResult solve_with_cut_counts(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                                    PoolAnswer (*solve)(const CutCounts&, const SlottedQueue&)) {
  const double rate = arrivals.rate(), load = queue.load(rate), service = queue.service.mean();
  check_stable(queue, load);
  const Distribution counts = arrivals.marginal();
  const Int capacity = queue.capacity.value_or(largest_count);
  // A load near 1 magnifies what is left out.
  const double slack = queue.capacity ? 1 : (1 - load) * (1 - load);
  double tolerance = std::max(first_tolerance * std::min(rate, 1 / service) * slack, deepest_tolerance);
  for (;;) {
    const Int most = truncation_point(counts, tolerance, capacity);
    const double excess = counts.model().excess(most);
    const Dbmap held = arrivals.as_dbmap(most);
    // Packets beyond the capacity are lost in any case, so holding the counts there leaves nothing out.
    auto [result, accepted, lost, cut] = solve(
        {held.blocks(), held.rate(), tolerance, most < capacity ? excess : 0, arrivals.has_finite_memory()},
        queue);
    if (most == capacity) lost += excess;

    // A packet more causes at most one more loss, or holds up those of one busy period.
    const double smallest = queue.capacity ? lost : result.waiting.mean() * rate;
    const double doubt = queue.capacity ? cut.mass : cut.mass * (real(most) + service) / slack;
    const bool lacks_tail = !cut.geometric && !queue.capacity && arrivals.has_finite_memory() &&
                            most * held.phases() * held.phases() < cheap_blocks;
    if ((doubt <= 1e-10 * smallest && !lacks_tail) || tolerance <= deepest_tolerance) {
      if (queue.capacity && lost > 0) result.loss_ratio = rate == infinity ? 1 : std::min(lost / rate, 1.0);
      result.utilization = std::min(queue.capacity ? queue.load(accepted) : load, 1.0);
      result.diagnostics.truncated_mass += cut.mass;
      return std::move(result);
    }
    const double needed = lacks_tail ? 0 : 1e-12 * smallest / doubt;
    tolerance = std::max(tolerance * std::max(needed, tolerance), deepest_tolerance);
  }
}

}  // namespace burstq::detail
