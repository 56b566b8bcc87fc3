// The mean and variance of a queue with zero-regenerative arrivals: (9) and (19) of De Clercq, De Turck,
// Bruneel and Fiems, as corrected in docs/papers.md. For the backlog N, with the sums of
// burstq/regeneration.hpp,
//
//     E[N] = pairs / (1 - rate),      E[C(N, 2)] = triples / (1 - rate) + E[N]^2 - surplus_lag.

#include "burstq/moments.hpp"

#include <cmath>

#include "burstq/dar.hpp"
#include "burstq/errors.hpp"
#include "distributions/deferred.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq {
namespace {

using namespace detail;

void check_fits(const SlottedQueue& queue) {
  queue.check();
  if (queue.servers == 1 && has_one_slot_service(queue) && !queue.capacity) return;
  const std::string other = queue.servers > 1 ? text(queue.servers, " servers")
                            : queue.capacity  ? text("a capacity of ", *queue.capacity)
                                              : "longer service";
  throw UnsupportedModelError(
      text("The moment method takes one server, one-slot service and no capacity, and this queue has ", other,
           "."));
}

/// Sums that diverge leave infinity - infinity, or 0 * infinity, where the moment is infinite.
double moment_from(double sums) { return std::isfinite(sums) ? std::max(sums, 0.0) : infinity; }

void warn_of_errors(const Regeneration& arrivals, double variance, Diagnostics& diagnostics) {
  const double idle = 1 - arrivals.rate;
  if (arrivals.pairs == 0 || !std::isfinite(arrivals.pairs)) return;
  if (const double error = 4 * epsilon / idle; error > promised_error) {
    diagnostics.warnings.push_back(text("The load is within ", brief(idle),
                                        " of 1, so rounding may put the moments off by a relative ",
                                        brief(error), "."));
  }
  if (variance == infinity) return;
  const double terms = 2 * (std::abs(arrivals.triples) / idle + std::abs(arrivals.surplus_lag));
  if (const double error = (4 * epsilon + arrivals.doubt) * terms / variance; error > promised_error) {
    diagnostics.warnings.push_back(text(
        arrivals.doubt > 4 * epsilon ? "A law has so heavy a tail" : "Bursts are so long and so seldom queue",
        " that the variances may be off by a relative ", brief(error), ". The means are not affected."));
  }
}

SlottedResult apply_theorem(const Regeneration& arrivals, const SlottedQueue& queue,
                            const std::string& advice) {
  const double rate = arrivals.rate;
  const double idle = 1 - rate;
  check_stable(queue, rate);

  // (9) and (19), for the backlog N = max(U - 1, 0), and with the paper's sums gathered so that they do not
  // cancel at light load. (10) and (11) print 1 + A^2 for (1 - A)^2, and so (19) diverges as printed.
  //     E[N] = pairs / (1 - rate)       E[C(N, 2)] = triples / (1 - rate) + E[N]^2 - surplus_lag
  const double mean = moment_from(arrivals.pairs / idle);
  const double variance =
      moment_from(2 * (arrivals.triples / idle - arrivals.surplus_lag) + mean * (1 + mean));

  // One packet leaves in each busy slot, so P(waiting = w) = P(content = w + 1) / rate.
  const double wait = mean > 0 ? mean / rate : 0;
  const double wait_variance = mean > 0 ? moment_from(variance / rate - idle * wait * wait) : 0;

  const std::string refusal =
      text("method=\"moments\" gives only means and variances. For more, ", advice, ".");
  SlottedResult result;
  result.backlog = moments_only(mean, variance, refusal);
  result.content = moments_only(mean + rate, variance + idle * (rate + 2 * mean), refusal);
  result.work = result.content;
  result.waiting = moments_only(wait, wait_variance, refusal);
  result.delay = moments_only(wait + 1, wait_variance, refusal);
  result.utilization = rate;
  result.diagnostics.method = "moments";
  warn_of_errors(arrivals, variance, result.diagnostics);
  return result;
}

/// Where to turn for whole distributions. Sizing the D-BMAP here would cost more than the moments do.
const char* advice_for(const SlottedArrivals& arrivals) {
  if (arrivals.is_independent() || dynamic_cast<const Dar*>(&arrivals) != nullptr) {
    return "solve with method=\"random-walk\"";
  }
  return "solve with method=\"matrix-analytic\", which takes a few sources with bounded or geometric "
         "lengths, or call queue.simulate(10**6)";
}

/// Whether the block method takes about a second or less.
bool is_modest(DbmapSize size, const Regeneration& arrivals) {
  const auto [phases, blocks] = size;
  // Its tables run level by level until the bursts have been forgotten.
  const double levels = arrivals.pairs > 0 ? 40 * std::sqrt(std::abs(arrivals.due_pairs) / arrivals.rate) : 0;
  return phases * phases * blocks * (phases + blocks) <= 2e9 && levels * phases * phases * blocks <= 1e10 &&
         levels * phases <= 3e7;
}

}  // namespace

SlottedResult solve_moments(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  check_fits(queue);
  check_stable(queue, arrivals.rate());
  return apply_theorem(arrivals.regeneration(), queue, advice_for(arrivals));
}

SlottedResult solve_moments(const Regeneration& arrivals, const SlottedQueue& queue) {
  check_fits(queue);
  if (!(arrivals.rate >= 0) || arrivals.pairs < 0 || (arrivals.rate == 0 && arrivals.pairs != 0)) {
    throw ModelError(text("A description has the rate ", arrivals.rate, " and the pairs ", arrivals.pairs,
                          ". Neither can be negative, and pairs need packets."));
  }
  return apply_theorem(arrivals, queue, "describe the process as a Dbmap and call solve_matrix_analytic");
}

void check_blocks_are_worthwhile(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  queue.check();
  check_stable(queue, queue.load(arrivals.rate()));
  const DbmapSize size = arrivals.dbmap_size();
  Regeneration described;
  try {
    check_fits(queue);
    described = arrivals.regeneration();
  } catch (const UnsupportedModelError&) {
    return;
  }
  if (!is_modest(size, described))
    throw UnsupportedModelError("The block method would be slow for these arrivals.");
}

Distribution moments_only(double mean, double var, std::string refusal) {
  return deferred([why = std::move(refusal)]() -> Distribution { throw UnsupportedModelError(why); },
                  {mean, var});
}

}  // namespace burstq
