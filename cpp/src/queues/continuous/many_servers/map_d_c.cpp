// BMAP/D/c (Crommelin, 1932). Whoever is in service now is gone a service time d later, and nobody else is.
// So the line L = (N - c)+ obeys L' = (L + A - c)+, where A counts the arrivals in a time d, and N' = L + A.
// That is a reflected chain, and since it may start at any instant, its steady state is the time average.

#include "queues/continuous/many_servers/map_d_c.hpp"

#include <cmath>

#include "arrivals/bmap/counts.hpp"
#include "burstq/detail/wording.hpp"
#include "burstq/errors.hpp"
#include "chains/level_dependent/level_law.hpp"
#include "chains/skip_free/readout.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "queues/continuous/many_servers/delay.hpp"
#include "queues/continuous/many_servers/pool.hpp"
#include "queues/continuous/many_servers/solvers.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr double least_count_probability = 1e-305;

void check_work(const ContinuousQueue& queue) {
  const Bmap& process = queue.arrivals();
  const double duration = queue.service().mean(), m = real(process.phases()),
               largest = real(process.largest_batch());
  const double ticks = fastest_rate(process.blocks().at(0)) * duration + 50;
  const double packets = process.rate() * duration;
  // The counts that have any probability: about twenty deviations of them, or as far as the ticks reach.
  const double spread =
      std::min(20 * std::sqrt(packets * process.idc({duration}).front()) + 3 * largest, ticks * largest);
  const double counting = ticks * spread * m * m * (m + 4) * static_cast<double>(process.blocks().size()) / 4;
  const double iterating = 30 * std::min(spread / 2, real(queue.servers())) * spread / 2 * m * m * m;
  if (counting + iterating <= max_pool_work) return;
  throw LimitError(text("About ", brief(packets), " arrivals in one service, with ", m, " phases, need ",
                        brief(counting + iterating), " multiplications, and the limit is ", max_pool_work,
                        ". Use fewer phases or smaller batches, or ", how_to_simulate(), "."));
}

/// The law of L + A, where the blocks are those of A from `fewest` up.
Distribution content_law(const ReflectedLaw& line, const std::vector<Matrix>& blocks, Int fewest,
                         Truncation cut) {
  Matrix kernel(length(blocks), blocks.front().rows());
  for (Int k = 0; k < length(blocks); ++k) assign(View(kernel).row_range(k, 1), as_row(row_sums(blocks[k])));
  const Distribution beyond = read_out(line, kernel, cut);
  return joined_levels(fewest, {}, 1, beyond, false);
}

/// The counts, and what was negligible in them. The rarer a wait, the rarer the counts that cause it.
std::pair<Counts, double> counts_in_service(const ContinuousQueue& queue) {
  const Bmap& process = queue.arrivals();
  for (double least = 1e-32;;) {
    Counts counts = service_counts(process, queue.service().law(), {largest_count, least}).completion;
    double filling = 0;
    for (Int k = counts.last(); k > queue.servers(); --k)
      filling += dot(process.stationary(), row_sums(counts[k]));
    const double wanted = std::max(1e-22 * filling * (1 - queue.load()), least_count_probability);
    if (least <= wanted) return {std::move(counts), least};
    least = std::max({wanted / 10, filling > 0 ? 0 : least * least, least_count_probability});
  }
}

}  // namespace

std::optional<std::string> assess_crommelin(const ContinuousQueue& queue) {
  if (!queue.service().law().is_constant()) return "Crommelin's method needs a constant service.";
  return std::nullopt;
}

ContinuousResult solve_crommelin(const ContinuousQueue& given) {
  check_stable(given);
  const ContinuousQueue queue(without_rare_batches(given.arrivals(), given.servers()), given.service(),
                              std::nullopt, given.servers());
  check_work(queue);
  const auto [counts, negligible] = counts_in_service(queue);
  Int fewest = 0;
  while (is_zero(copy_of(counts[fewest]))) ++fewest;
  // With more servers than any count, the chain is the same for any number of them.
  ReflectedChain chain{{}, std::min(queue.servers(), counts.last() + 1) - fewest};
  for (Int k = fewest; k <= counts.last(); ++k) chain.blocks.push_back(copy_of(counts[k]));
  const auto line = std::make_shared<const ReflectedLaw>(solve_reflected(chain));

  const Truncation cut{negligible, false};
  const Int m = counts.phases();
  const double mean_line = read_out(*line, {1, m, Vector(m, 1).data()}, cut).mean();
  const ContinuousDistribution waiting =
      constant_service_wait(queue, line, mean_line / queue.arrivals().rate(), negligible);
  Diagnostics diagnostics = line->diagnostics;
  diagnostics.truncated_mass += negligible;
  return {content_law(*line, chain.blocks, fewest, cut),
          waiting,
          wait_plus_service(waiting, queue.service()),
          0,
          queue.load(),
          std::move(diagnostics)};
}

}  // namespace burstq::detail
