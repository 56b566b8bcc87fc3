// The steady state of BMAP/G/1/N. The paper takes the loss ratio as a limit in s (3.30), which loses the
// digits of a small one. Here it comes from the chain at departures, as a sum of positive terms.

#include <cmath>

#include "arrivals/bmap_rates.hpp"
#include "chains/finite.hpp"
#include "numerics/denormals.hpp"
#include "queues/departures.hpp"
#include "queues/waiting.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr double negligible = 1e-20;
/// e^-deepest is past the least loss ratio that is promised.
constexpr double deepest = 700;
/// Multiplications: about ten minutes' worth.
constexpr double max_work = 3e12;

struct Solved {
  Cycle cycle;
  Vector content;  // the time spent with each, for each departure
  double loss_ratio;
};

Matrix left_behind(const Bmap& process, const Counts& ending, FiniteChain chain) {
  const Int m = chain.phases;
  const Counts tails = ending.tails();
  const Counts from_empty = after_idle(process, ending, chain.top);
  chain.up = std::max<Int>(ending.last() - 1, 1);
  chain.up_from_zero = from_empty.last();
  chain.fill = [&](Int level, Int /*first*/, View row) {
    if (level == 0) return assign(row.col_range(0, from_empty.blocks.cols()), from_empty.blocks);
    const Int count = std::min(ending.last(), chain.top + 1 - level);
    assign(row.col_range(0, count * m), ending.range(0, count));
    assign(row.col_range(count * m, m), tails[count]);
  };
  return solve_finite(chain);
}

/// Right for loss ratios down to e^-depth.
Solved solve_to_depth(const ContinuousQueue& queue, const FiniteChain& chain, double depth) {
  const Bmap& process = queue.arrivals();
  const Int capacity = chain.top + 1;
  const auto counts = service_counts(process, queue.service().law(), {capacity, negligible, depth});
  Cycle cycle = cycle_of(process, left_behind(process, counts.ending, chain), true);
  const Matrix times = time_spent(cycle, counts.lasting, true);
  const double lost = dot(times.data(), loss_rates(process, capacity).data(), times.size());
  // One packet is accepted for each departure.
  return {std::move(cycle), row_sums(times), lost / (1 + lost)};
}

void check_work(const ContinuousQueue& queue, Int capacity) {
  const Bmap& process = queue.arrivals();
  const double reach = process.rate() * queue.service().law().reach(negligible, 1);
  const double band = std::min(real(capacity), reach + real(process.largest_batch()));
  if (real(capacity) * band * std::pow(real(process.phases()), 3) > max_work) {
    throw LimitError(text("A capacity of ", capacity, ", with ", process.phases(), " phases and up to ",
                          std::ceil(band), " arrivals in a service, needs more than ", max_work,
                          " multiplications. Use a smaller capacity, fewer phases or a shorter tail."));
  }
}

}  // namespace

ContinuousResult solve_bounded(const ContinuousQueue& queue) {
  const FlushDenormals flush;
  const Int capacity = queue.capacity().value_or(0);
  FiniteChain chain;
  chain.top = capacity - 1;
  chain.phases = queue.arrivals().phases();
  check_finite_size(chain);
  check_work(queue, capacity);

  // How rare a long run of arrivals may be and still matter depends on the answer, so a small one is redone.
  double depth = std::clamp(0.1 * real(capacity), 25.0, deepest);
  Solved solved = solve_to_depth(queue, chain, depth);
  const bool redone = depth < deepest && solved.loss_ratio < std::exp(-depth);
  if (redone) {
    depth = std::min(deepest, -std::log(solved.loss_ratio));
    solved = solve_to_depth(queue, chain, depth);
  }

  Sum busy, waited;
  for (Int n = 1; n <= capacity; ++n) {
    busy += solved.content[n];
    waited += real(n - 1) * solved.content[n];
  }
  const double utilization = busy.value() / (solved.content[0] + busy.value());
  // The server is busy for as long as the accepted packets need.
  const double residual = std::abs(1 - solved.loss_ratio - utilization / queue.load());
  Diagnostics diagnostics{"matrix-analytic", redone ? 2 : 1, residual, negligible * std::exp(-depth), {}};
  if (!(residual < 1e-8)) {
    diagnostics.warnings.push_back(text("The flow of packets balances only to ", brief(residual),
                                        ", so the result may have fewer digits than promised."));
  }
  const auto waiting = waiting_by_ticks(
      queue, [cycle = std::move(solved.cycle)] { return cycle; }, waited.value());
  Table content;
  content.weights = std::move(solved.content);
  return {Distribution(std::move(content)), waiting_law(waiting), delay_law(waiting),
          solved.loss_ratio,                utilization,          std::move(diagnostics)};
}

}  // namespace burstq::detail
