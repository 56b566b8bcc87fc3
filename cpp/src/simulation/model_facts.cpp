#include "simulation/model_facts.hpp"

#include <algorithm>

#include "burstq/dar.hpp"
#include "burstq/errors.hpp"
#include "burstq/superposition.hpp"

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

template <class Law>
void describe_service(const Law& law, Int servers, ModelFacts& facts) {
  facts.speed = real(servers) / law.mean();
  facts.service_order = least_infinite_order(law);
  facts.service_scv = law.var() / law.mean() / law.mean();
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

// As for Brownian motion with this drift and variance: reflected at 0, or where that is quicker, at two
// walls.
double ModelFacts::memory() const {
  const double variance = variance_rate.value_or(0) + std::max(rate, 0.0) * service_scv;
  // A periodic source has no variance but for rounding.
  if (!(variance > 1e-9 * std::abs(rate) && variance < infinity)) return 0;
  const double drift = speed * (1 - load);
  return std::min(2 * variance / (drift * drift), 0.4 * room * room / variance);
}

ModelFacts facts_of(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  ModelFacts facts;
  facts.unit = "slots";
  facts.bounded = queue.capacity.has_value();
  inspect_counts(arrivals, facts);
  facts.rate = arrivals.rate();
  facts.load = queue.load(facts.rate);
  if (facts.removes && queue.max_removed) {
    facts.load = if_within_reach([&] { return queue.load(arrivals.marginal()); }).value_or(facts.load);
  }
  facts.variance_rate =
      facts.wild_counts ? infinity : if_within_reach([&] { return arrivals.variance_rate({infinity})[0]; });
  describe_service(queue.service, queue.servers, facts);
  if (queue.capacity) facts.room = real(std::max<Int>(*queue.capacity - queue.servers, 0));
  return facts;
}

ModelFacts facts_of(const ContinuousQueue& queue) {
  ModelFacts facts;
  facts.unit = "batches";
  facts.bounded = queue.capacity().has_value();
  facts.rate = queue.arrivals().rate();
  facts.load = queue.load();
  facts.variance_rate = if_within_reach([&] { return queue.arrivals().idc({infinity})[0] * facts.rate; });
  describe_service(queue.service().distribution(), 1, facts);
  if (const auto capacity = queue.capacity()) facts.room = real(*capacity - 1);
  return facts;
}

}  // namespace burstq::detail
