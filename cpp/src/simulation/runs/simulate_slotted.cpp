// The steady-state simulation of a slotted queue: one long run after a warm-up, with batch means.

#include <array>

#include "burstq/simulate.hpp"
#include "simulation/estimates/count_histogram.hpp"
#include "simulation/estimates/run_diagnosis.hpp"
#include "simulation/estimates/run_plan.hpp"
#include "simulation/servers/slot_run.hpp"

namespace burstq {

using namespace detail;

namespace {

struct NoTally {
  void add(Int /*value*/, double /*weight*/ = 1) {}
  void cover(Int /*from*/, Int /*to*/) {}
};

std::vector<RunTotals> run_sections_of_slots(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                                             Int slots, Random& random, SlotTallies<CountHistogram>& seen) {
  return with_servers(queue, Random(random), [&](auto servers) {
    const auto generator = arrivals.generator(random);
    std::array<Int, run_block> counts{};
    const auto advance = [&](Int steps) {
      for (Int i = 0; i < steps; ++i) counts[i] = generator->next(random);
      return run_slots(counts.data(), steps, queue, servers, seen);
    };
    return follow_plan(slots, advance, [&](const auto& act) {
      for (CountHistogram* each : {&seen.backlog, &seen.content, &seen.work, &seen.waiting, &seen.delay})
        act(*each);
    });
  });
}

}  // namespace

SlottedSimulation simulate(const SlottedArrivals& arrivals, const SlottedQueue& queue, Int slots,
                           Random& random) {
  queue.check();
  check_run_length(slots, "slots");
  SlotTallies<CountHistogram> seen{CountHistogram(), CountHistogram(), CountHistogram(),
                                   CountHistogram(queue.servers), CountHistogram()};
  const std::vector<RunTotals> stretches = run_sections_of_slots(arrivals, queue, slots, random, seen);

  const bool one_slot = has_one_slot_service(queue);
  const auto [shortest, longest] = queue.service.support();
  const RunRecord contents = seen.content.finish(), waits = seen.waiting.finish();
  ModelFacts facts = facts_of(arrivals, queue, contents.highs.back());
  facts.removes &= queue.max_removed != 0;
  const RunDiagnosis diagnosis(facts, slots, stretches, contents, waits);

  const double room = queue.capacity ? real(*queue.capacity) : infinity, service = queue.service.mean();
  const double rounds = queue.capacity ? real((*queue.capacity - 1) / queue.servers) : infinity;
  const double longest_wait = rounds > 0 ? rounds * longest : 0;
  const double most_left = one_slot ? std::max(room - real(queue.servers), 0.0) : room;
  const Observations backlog = observations_of(seen.backlog.finish(), diagnosis.limits(0, most_left, 1));
  const Observations content = observations_of(contents, diagnosis.limits(0, room, 1));
  const Observations work =
      one_slot ? content : observations_of(seen.work.finish(), diagnosis.limits(0, room * longest, service));
  const Observations waiting = observations_of(waits, diagnosis.limits(0, longest_wait, service));
  const Observations delay = observations_of(one_slot ? waits.shifted(1) : seen.delay.finish(shortest),
                                             diagnosis.limits(shortest, longest_wait + longest, service));
  const RunDiagnosis::Ratio loss = diagnosis.loss_ratio(), removal = diagnosis.removal_ratio(),
                            use = diagnosis.utilization();
  SlottedResult result{backlog.counts(), content.counts(), work.counts(),
                       waiting.counts(), delay.counts(),   loss.estimate,
                       removal.estimate, use.estimate,     diagnosis.diagnostics()};
  return {std::move(result), backlog,          content,     work, waiting, delay,
          loss.interval,     removal.interval, use.interval};
}

std::map<std::pair<Int, Int>, double> simulate_joint(const SlottedArrivals& arrivals,
                                                     const SlottedQueue& queue, Int slots, Random& random) {
  constexpr std::size_t most_pairs = 1'000'000;
  queue.check();
  check_run_length(slots, "slots");
  std::map<std::pair<Int, Int>, double> shares;
  with_servers(queue, Random(random), [&](auto servers) {
    const auto generator = arrivals.generator(random);
    SlotTallies<NoTally> unseen;
    for (Int slot = -warm_up_for(slots); slot < slots; ++slot) {
      if (slot % run_block == 0) check_interrupt();
      const Int count = generator->next(random);
      if (slot >= 0) ++shares[{servers.content(), count}];
      if (shares.size() > most_pairs) {
        throw LimitError(text("The run has more than ", most_pairs, " pairs of a backlog and a count. ",
                              "Give the queue a capacity, or count in larger units."));
      }
      run_slots(&count, 1, queue, servers, unseen);
    }
  });
  for (auto& [pair, share] : shares) share /= real(slots);
  return shares;
}

}  // namespace burstq
