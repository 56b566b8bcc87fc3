#include <algorithm>

#include "burstq/dar.hpp"
#include "burstq/errors.hpp"
#include "burstq/superposition.hpp"
#include "simulation/model_facts.hpp"

namespace burstq::detail {
namespace {

/// A queue can be simulated even where describing it is past a limit.
template <class Work>
std::optional<double> if_within_reach(const Work& work) {
  try {
    return work();
  } catch (const Error&) {
    return std::nullopt;
  }
}

template <class Law>
double least_infinite_order(const Law& law) {
  if (law.var() == infinity) return 2;
  return if_within_reach([&] { return law.moment(3); }) == infinity ? 3 : infinity;
}

/// Looks at the laws that counts are drawn from, which is far cheaper than the law of their sum.
void inspect_counts(const SlottedArrivals& arrivals, ModelFacts& facts) {
  if (const auto* sum = dynamic_cast<const Superposition*>(&arrivals)) {
    for (const auto& part : sum->parts()) inspect_counts(*part.source, facts);
    return;
  }
  const Distribution counts = arrivals.marginal();
  facts.wild_counts |= counts.var() == infinity;
  if (dynamic_cast<const Dar*>(&arrivals) != nullptr) {
    facts.removes |= counts.support().first < 0;
    facts.count_order = std::min(facts.count_order, least_infinite_order(counts));
  }
}

}  // namespace

ModelFacts facts_of(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  ModelFacts facts;
  facts.unit = "slots";
  facts.bounded = queue.capacity.has_value();
  inspect_counts(arrivals, facts);
  facts.rate = arrivals.rate();
  facts.load = queue.load(facts.rate);
  if (facts.removes && queue.max_removed && !facts.bounded) {
    facts.load = if_within_reach([&] { return queue.load(arrivals.marginal()); }).value_or(facts.load);
  }
  facts.variance_rate =
      facts.wild_counts ? infinity : if_within_reach([&] { return arrivals.variance_rate({infinity})[0]; });
  facts.service_order = least_infinite_order(queue.service);
  return facts;
}

ModelFacts facts_of(const ContinuousQueue& queue) {
  ModelFacts facts;
  facts.unit = "batches";
  facts.bounded = queue.capacity().has_value();
  facts.rate = queue.arrivals().rate();
  facts.load = queue.load();
  facts.variance_rate = if_within_reach([&] { return queue.arrivals().idc({infinity})[0] * facts.rate; });
  facts.service_order = least_infinite_order(queue.service().distribution());
  return facts;
}

}  // namespace burstq::detail
