// The DAR(1)/D/s queue of Abraham and Jose. With counts X, s servers and the capacity K, the backlog follows
//
//     N' = min(max(N + X - s, 0), K - s).
//
// This file lists the counts that matter, and makes the steps of a walk of them.

#include "queues/slotted/dar/model.hpp"

#include <algorithm>

#include "burstq/errors.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

// Low counts rarer than this change no digit of any result.
constexpr double negligible_low_count = 1e-22;

Steps steps_of(const Atoms& counts, Int servers, double beta) {
  Steps steps{{{}, {}, beta}, {{}, {}, beta}};
  for (Int i = 0; i < length(counts.values); ++i) {
    const Int jump = counts.values[i] - servers;
    if (jump == 0) continue;
    Runs& runs = jump > 0 ? steps.up : steps.down;
    runs.jumps.push_back(std::abs(jump));
    runs.probabilities.push_back(counts.probabilities[i]);
  }
  std::reverse(steps.down.jumps.begin(), steps.down.jumps.end());
  std::reverse(steps.down.probabilities.begin(), steps.down.probabilities.end());
  return steps;
}

}  // namespace

DarModel::DarModel(const SlottedArrivals& arrivals, SlottedQueue its_queue)
    : marginal(arrivals.marginal()),
      beta(arrivals.repeat_probability().value_or(0)),
      queue(std::move(its_queue)) {
  check_stable(queue, queue.load(marginal));
}

void DarModel::list_counts(Int high) {
  // A count below -capacity empties the queue just as that one does.
  const Int cap = std::min(queue.max_removed.value_or(largest_count), queue.capacity.value_or(largest_count));
  const double rare = negligible_low_count * marginal.cdf(std::min(high, queue.servers) - 1);
  const Int low = first_where(-cap, high, [&](Int n) { return marginal.cdf(n) > rare; });
  counts = clipped_atoms(marginal, low, high);
}

Int DarModel::negligible_count() const {
  const double spare = real(queue.servers) * (1 - queue.load(marginal));
  const double tolerance = walk_tolerance / 10 * marginal.sf(queue.servers) * std::min(spare, 1 - beta);
  const Int count = least_with_excess(marginal, queue.servers + 1, largest_count, tolerance);
  const bool unbounded = marginal.support().second == infinity;
  if (count > largest_count || (unbounded && count - queue.servers > max_atoms)) {
    throw LimitError(text("The counts have so long a tail that those above ", max_atoms + queue.servers,
                          " still matter. Give the queue a capacity, or count in larger units."));
  }
  return count;
}

Steps DarModel::steps() const { return steps_of(counts, queue.servers, beta); }

std::optional<CramerRoot> DarModel::tail_root() const {
  if (queue.capacity) return std::nullopt;
  const Int listed = counts.values.back();
  if (marginal.sf(listed) == 0 && marginal.support().second < infinity)
    return cramer_root(steps(), JumpTail::bounded);
  const bool bounded = marginal.support().second < infinity;
  if (!bounded && beta > 0) return std::nullopt;

  // The tail can hang on counts far too rare to show in the table, so it takes a list of its own.
  const bool geometric = marginal.tail().has_value();
  const Int high = geometric ? listed + 2 : first_where(listed, largest_count, [&](Int n) {
    return marginal.sf(n) <= (bounded ? 0 : 1e-290);
  });
  if (!bounded && high - listed > max_atoms / 16) return std::nullopt;
  Atoms all = counts;
  all.probabilities.back() = marginal.pmf(listed);
  const Atoms more = marginal.model().atoms(listed + 1, high);
  all.values.insert(all.values.end(), more.values.begin(), more.values.end());
  all.probabilities.insert(all.probabilities.end(), more.probabilities.begin(), more.probabilities.end());
  const JumpTail kind = bounded ? JumpTail::bounded : geometric ? JumpTail::geometric : JumpTail::unknown;
  return cramer_root(steps_of(all, queue.servers, beta), kind);
}

}  // namespace burstq::detail
