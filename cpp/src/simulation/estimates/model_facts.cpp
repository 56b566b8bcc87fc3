// What the model says of the length that a run needs. As for reflected Brownian motion, the queue's
// relaxation time is about 2 variance / drift^2, both for a unit of time (Whitt, Planning Queueing
// Simulations, 1989).

#include "simulation/estimates/model_facts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "queues/slotted/basics/steady.hpp"

namespace burstq::detail {
namespace {

/// A queue can be simulated even where describing it is past a limit.
template <class Work>
std::optional<double> if_within_reach(const Work& work) {
  try {
    return work();
  } catch (const LimitError&) {
    return std::nullopt;
  } catch (const ConvergenceError&) {
    return std::nullopt;
  } catch (const UnsupportedModelError&) {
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
  // Twice what servers for all would give. With less, intervals of the wait hold in under 90% of runs.
  if (servers > 1 && law.var() < infinity) facts.service_memory = 2 * law.mean() * (1 + facts.service_scv);
  facts.spare_servers = real(servers) * (1 - facts.load);
}

/// A run of L counts that pass the servers by e builds a triangle of backlog, of area (e + e^2 / spare) L^2
/// / 2. At a light load the few largest of these make the mean content.
double content_scatter_of(const Distribution& counts, double beta, Int servers, double room) {
  const double spare = real(servers) - counts.mean(), run = 1 / (1 - beta);
  if (!(spare > 0)) return 0;
  double areas = 0, squares = 0;
  for (Int low = 0; low < largest_count && counts.sf(servers + low) > 1e-9; low += 1 + low / 8) {
    const double chance = counts.sf(servers + low) - counts.sf(servers + low + 1 + low / 8);
    const double excess = std::min(real(low + 1) + std::floor(real(low) / 8) / 2, room),
                 area = (excess + excess * excess / spare) / 2;
    areas += chance * area;
    squares += chance * area * area;
  }
  const double content = counts.model().excess(0) + areas * run * (1 + beta);
  const double variance = squares * run * run * run * (1 + beta) * (1 + beta * (10 + beta));
  return squares > 0 ? variance / content / content : 0;
}

/// With patience, the wait that a newcomer is offered moves like a diffusion of the given variance, whose
/// drift at v is load P(patience > v) - 1. It settles where that is 0, and strays until the drift outweighs
/// the noise.
double relaxation_with_patience(const ContinuousDistribution& patience, double load, double variance) {
  const double settled = load > 1 ? patience.isf(1 / load) : 0;
  const auto drift = [&](double wait) { return load * patience.sf(wait) - 1; };
  double above = variance, below = std::min(variance / load, settled);
  while (-above * drift(settled + above) < variance) above *= 1.25;
  while (below < settled && below * drift(settled - below) < variance) below *= 1.25;
  const double reach = std::max(above, std::min(below, settled));
  // The warm-up must also fill the line.
  const double filling = load > 1 ? std::min(settled / (load - 1), settled * settled / variance) : 0;
  return std::max({2 * reach * reach / variance, settled, filling / 6});
}

/// Looks at each source by itself, which is far cheaper than the law of their sum.
void inspect_source(const SlottedArrivals& source, double copies, Int peak, ModelFacts& facts) {
  const Distribution counts = source.marginal();
  const auto [least, most] = source.count_range();
  facts.sends |= most > 0;
  facts.removes |= least < 0;
  facts.infinite_count_variance |= counts.var() == infinity;
  if (source.has_quick_marginal()) {
    facts.count_order = std::min(facts.count_order, least_infinite_order(counts));
    facts.beyond_peak += copies * counts.model().excess(peak);
  }
  const std::optional<double> variance = if_within_reach([&] {
    if (counts.var() == 0 || counts.var() == infinity) return counts.var();
    return source.long_run_variance();
  });
  facts.variance_rate = facts.variance_rate && variance
                            ? std::optional(*facts.variance_rate + copies * *variance)
                            : std::nullopt;
}

}  // namespace

// As for Brownian motion with this drift and variance: reflected at 0, or where that is quicker, at two
// walls.
double ModelFacts::relaxation_time() const {
  const double variance = variance_rate.value_or(0) + std::max(rate, 0.0) * service_scv;
  // A periodic source has no variance but for rounding.
  if (!(variance > 1e-9 * std::abs(rate) && variance < infinity)) return 0;
  const double drift = speed * (1 - load);
  const double unbounded = patience ? relaxation_with_patience(*patience, load, variance / speed / speed)
                                    : 2 * variance / (drift * drift);
  // At a light load the queue outlasts the bursts of its source instead, or its services.
  return std::max({std::min(unbounded, 0.4 * room * room / variance), 2 * source_memory, service_memory});
}

ModelFacts facts_of(const SlottedArrivals& arrivals, const SlottedQueue& queue, double peak) {
  ModelFacts facts;
  facts.unit = "slots";
  facts.bounded = queue.capacity || steady_capacity(arrivals, queue);
  facts.variance_rate = 0;
  for (const auto& [source, copies] : arrivals.sources())
    inspect_source(*source, real(copies), std::llround(peak), facts);
  facts.rate = arrivals.rate();
  facts.load = queue.load(facts.rate);
  if (facts.removes && queue.max_removed) {
    facts.load = if_within_reach([&] { return queue.load(arrivals.marginal()); }).value_or(facts.load);
  }
  describe_service(queue.service, queue.servers, facts);
  if (queue.capacity) facts.room = real(std::max<Int>(*queue.capacity - queue.servers, 0));
  if (const double spread = arrivals.marginal().var(); spread > 0 && spread < infinity) {
    facts.source_memory = facts.variance_rate.value_or(0) / spread;
  }
  if (const auto beta = arrivals.repeat_probability(); beta && queue.service.support().second == 1) {
    facts.content_scatter = content_scatter_of(arrivals.marginal(), *beta, queue.servers, facts.room);
  }
  return facts;
}

ModelFacts facts_of(const ContinuousQueue& queue, double peak) {
  ModelFacts facts;
  facts.unit = "batches";
  facts.bounded = queue.capacity().has_value();
  facts.rate = queue.arrivals().rate();
  facts.load = queue.load();
  facts.sends = true;
  const Bmap& arrivals = queue.arrivals();
  for (auto block = arrivals.blocks().upper_bound(std::llround(peak)); block != arrivals.blocks().end();
       ++block) {
    for (Int i = 0; i < arrivals.phases(); ++i) {
      const double* row = block->second.data() + i * arrivals.phases();
      facts.beyond_peak += (real(block->first) - peak) * arrivals.stationary()[i] *
                           std::accumulate(row, row + arrivals.phases(), 0.0);
    }
  }
  facts.variance_rate = if_within_reach([&] { return arrivals.idc({infinity})[0] * facts.rate; });
  describe_service(queue.service().distribution(), queue.servers(), facts);
  if (const auto& patience = queue.patience()) facts.patience = patience->distribution();
  if (const auto capacity = queue.capacity())
    facts.room = real(std::max<Int>(*capacity - queue.servers(), 0));
  return facts;
}

}  // namespace burstq::detail
