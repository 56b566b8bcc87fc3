// The steady state of BMAP/G/1 without a capacity.

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/blocks.hpp"
#include "distributions/deferred.hpp"
#include "distributions/model.hpp"
#include "queues/unbounded_chain.hpp"
#include "queues/unbounded_series.hpp"
#include "queues/waiting.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_count = Int{1} << 22;
constexpr double usual_floor = 1e-60;
constexpr double lowest_floor = 1e-280;

/// Whether the arrivals in one service can be listed until their probabilities fall below `floor`.
bool can_list(const ContinuousQueue& queue, double floor) {
  return queue.arrivals().rate() * queue.service().law().reach(floor, 1) <= 3000;
}

UnboundedChain listed_chain(const ContinuousQueue& queue, double floor) {
  if (const Int largest = queue.arrivals().largest_batch(); largest <= max_count / 2) {
    UnboundedChain chain(queue, {max_count, floor});
    if (chain.counts.ending.last() < max_count / 2) return chain;
  }
  throw LimitError(text("More than ", max_count / 2, " packets may arrive in one service. Give the queue a ",
                        "capacity, or count in larger units."));
}

/// Up to `beyond` levels past the table, and past where one batch and one service lead.
Cycle listed_cycle(const Bmap& process, const UnboundedChain& chain, Int beyond) {
  const Levels& levels = *chain.steady.levels;
  const Int m = process.phases();
  const Int size = levels.table().pi.rows() + process.largest_batch() + chain.counts.ending.last() + beyond + 2;
  check_entries(3 * real(size) * real(m), text("A table of ", size, " contents"), "Lower the load.");
  Matrix left(size, m);
  std::copy_n(levels.boundary().data(), m, left.data());
  for (Int n = 1; n < size; ++n) levels.write(n, &left(n, 0));
  return cycle_of(process, std::move(left), false);
}

Distribution listed_content(const ContinuousQueue& queue, const UnboundedChain& chain, double floor) {
  const LevelTable& known = chain.steady.levels->table();
  // The ratio of the tail is a root of A(z), and is right only if the counts left out are nothing at that z.
  const Counts& ending = chain.counts.ending;
  const bool resolved = known.period > 0 && std::log(floor) + known.decay * real(ending.last()) < -20;
  if (!resolved && floor > lowest_floor && can_list(queue, lowest_floor)) {
    return listed_content(queue, listed_chain(queue, lowest_floor), lowest_floor);
  }
  Table table;
  table.weights = row_sums(time_spent(listed_cycle(queue.arrivals(), chain, known.period), chain.counts.lasting, false));
  table.weights.pop_back();  // its starts are not all there
  table.period = known.period;
  table.decay = known.decay;
  table.floor = known.period > 0 ? (resolved ? 0 : 1e10 * floor) : 1e6 * std::max(known.remainder, floor);
  if (resolved && known.tail) {
    const Distribution content(table);
    Int n = length(table.weights) - 1;
    while (n > 0 && content.sf(n) < 1e-290) --n;
    table.tail = Tail{std::exp(std::log(content.sf(n)) + known.decay * real(n)), known.tail->ratio};
  }
  return Distribution(std::move(table));
}

}  // namespace

ContinuousResult solve_unbounded(const ContinuousQueue& queue) {
  const double load = queue.load();
  // Rounding may leave a load of exactly 1 just below it.
  if (load > 1 - 1e-13) {
    throw UnstableQueueError(text("The load is ", load, ", so the queue has no steady state. Shorten the service, ",
                                  "lower the rate of arrivals, or give the queue a capacity."),
                             std::max(load, 1.0));
  }
  const bool listed = can_list(queue, usual_floor);
  const auto chain =
      std::make_shared<const UnboundedChain>(listed ? listed_chain(queue, usual_floor) : lumped_chain(queue, 128));
  Diagnostics diagnostics = chain->steady.diagnostics;
  diagnostics.method = "matrix-analytic";
  const Levels& levels = *chain->steady.levels;
  const double rate = queue.arrivals().rate();

  std::shared_ptr<const Waiting> waiting;
  Distribution content;
  if (listed && sum(levels.moment(2)) <= 200 * sum(levels.moment(1))) {
    // A short queue is tabulated whole. The series below subtract, which costs a light load its digits.
    content = listed_content(queue, *chain, usual_floor);
    const auto cycle = [chain, process = queue.arrivals()] {
      const LevelTable& known = chain->steady.levels->table();
      return listed_cycle(process, *chain, known.period > 0 ? static_cast<Int>(70 / known.decay) : 0);
    };
    waiting = waiting_by_ticks(queue, cycle, content.model().excess(1) / rate);
  } else {
    Vector empty = chain->empty(queue);
    waiting = waiting_by_work(queue, empty);
    const double mean = load + rate * waiting->moment(1);  // Little's law
    content = listed ? deferred([queue, chain] { return listed_content(queue, *chain, usual_floor); },
                                {mean, content_moment(queue, empty, 2) - mean * mean})
                     : long_tailed_content(queue, std::move(empty), mean);
  }
  if (1 - load < 1e-7 && diagnostics.warnings.empty()) {
    diagnostics.warnings.push_back(text("At a load of ", load, " rounding leaves the moments fewer than 8 digits."));
  }
  return {std::move(content), waiting_law(waiting), delay_law(waiting), 0, load, std::move(diagnostics)};
}

}  // namespace burstq::detail
