// The steady-state simulation of a queue in continuous time: one long run after a warm-up, with batch means.

#include "burstq/simulate.hpp"
#include "service/service_law.hpp"
#include "simulation/estimates/run_diagnosis.hpp"
#include "simulation/servers/continuous_servers.hpp"
#include "support/ziggurat.hpp"

namespace burstq {

using namespace detail;

namespace {

template <class Server>
std::vector<RunTotals> run_sections_of_batches(const Bmap& arrivals, Server server, Int steps, Random& random,
                                               TimeTallies& seen) {
  BmapGenerator generator(arrivals, random);
  const bool one_move = arrivals.phases() == 1 && arrivals.blocks().size() == 2;
  const double mean_gap = 1 / arrivals.blocks().rbegin()->second(0, 0);
  const Int size = arrivals.largest_batch();
  const Ziggurat& exponential = Ziggurat::shared();
  std::array<Batch, run_block> batches{};
  const auto advance = [&](Int count) {
    if (one_move) {
      Random local = random;  // can live in registers
      for (Int i = 0; i < count; ++i) batches[i] = {exponential.draw(local) * mean_gap, size};
      random = local;
    } else {
      for (Int i = 0; i < count; ++i) batches[i] = generator.next(random);
    }
    return server.run(batches.data(), count, seen);
  };
  return follow_plan(steps, advance, [&](const auto& act) {
    act(seen.content);
    act(seen.waiting);
    act(seen.delay);
  });
}

void check_can_be_run(const ContinuousQueue& queue) {
  constexpr Int most_accepted = 100'000'000;
  if (const double mean = queue.service().mean(); mean < 1e-100 || mean > 1e100) {
    throw LimitError(text("The mean service time is ", mean,
                          ", and a simulation needs it from 1e-100 to 1e100. Use another unit of time."));
  }
  const Int batch = queue.arrivals().largest_batch();
  if (std::min(batch, queue.capacity().value_or(batch)) > most_accepted) {
    throw LimitError(text("A batch can bring ", batch, " packets, and a simulation takes in at most ",
                          most_accepted, " at once. Count in larger units, or give the queue a capacity."));
  }
}

}  // namespace

ContinuousSimulation simulate(const ContinuousQueue& queue, Int batches, Random& random) {
  check_run_length(batches, "batches");
  if (queue.servers() > 1 || queue.patience()) {
    throw UnsupportedModelError("The simulation in continuous time takes one server and no patience.");
  }
  check_can_be_run(queue);
  const ServiceLaw& law = queue.service().law();
  const double service = law.mean();
  TimeTallies seen{CountHistogram(), TimeHistogram(service), TimeHistogram(service)};
  const std::vector<RunTotals> stretches =
      law.is_constant()
          ? run_sections_of_batches(queue.arrivals(), ConstantServer(queue), batches, random, seen)
          : run_sections_of_batches(queue.arrivals(), RandomServer(queue, random), batches, random, seen);

  const RunRecord contents = seen.content.finish(), waits = seen.waiting.finish();
  const RunDiagnosis diagnosis(facts_of(queue, contents.highs.back()), batches, stretches, contents, waits);
  const double room = queue.capacity() ? real(queue.capacity().value_or(0)) : infinity;
  const double longest_wait = room > 1 ? (room - 1) * law.highest() : 0;
  const Observations content = observations_of(contents, diagnosis.limits(0, room, 1));
  const Observations waiting = observations_of(waits, diagnosis.limits(0, longest_wait, service));
  const Observations delay =
      observations_of(law.is_constant() ? waits.shifted(law.lowest()) : seen.delay.finish(),
                      diagnosis.limits(law.lowest(), longest_wait + law.highest(), service));
  const RunDiagnosis::Ratio loss = diagnosis.loss_ratio(), use = diagnosis.utilization();
  ContinuousResult result{content.counts(), waiting.times(), delay.times(),
                          loss.estimate,    use.estimate,    diagnosis.diagnostics()};
  return {std::move(result), content, waiting, delay, loss.interval, use.interval};
}

}  // namespace burstq
