// Cuts the arrivals and the service to what a block solver needs, and checks that the cut did no harm.

#include "burstq/matrix_analytic.hpp"

#include <cmath>

#include "burstq/dar.hpp"
#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "queues/dar_model.hpp"
#include "queues/markov_queue.hpp"
#include "queues/slotted_checks.hpp"
#include "support/text.hpp"

namespace burstq {
namespace detail {

Matrix count_kernel(const std::vector<Matrix>& blocks) {
  Matrix kernel(length(blocks), blocks[0].rows());
  for (Int k = 0; k < length(blocks); ++k) assign(View(kernel).row_range(k, 1), as_row(row_sums(blocks[k])));
  return kernel;
}

Matrix place_kernel(const std::vector<Matrix>& blocks) {
  const Matrix counts = count_kernel(blocks);
  Matrix kernel(counts.rows(), counts.cols());
  for (Int k = counts.rows() - 2; k >= 0; --k) {
    for (Int i = 0; i < counts.cols(); ++i) kernel(k, i) = kernel(k + 1, i) + counts(k + 1, i);
  }
  return kernel;
}

}  // namespace detail

namespace {

using namespace detail;

constexpr double usual_tolerance = 1e-22;
constexpr double least_tolerance = 1e-306;
// A bounded law with no more values than this is cheap enough to keep whole.
constexpr double few_values = 64;
constexpr Int max_service = 1'000'000;

/// Where to cut a law so that its mean falls by `tolerance` at most; `limit` if that comes first.
Int cut_point(const Distribution& law, double tolerance, Int limit) {
  if (const double highest = law.support().second; highest <= few_values)
    return std::min(static_cast<Int>(highest), limit);
  return std::min(least_with_excess(law, 1, limit, tolerance), limit);
}

struct Attempt {
  MarkovAnswer answer;
  double doubt;  ///< the most by which the cuts lowered the packets lost per slot
};

Attempt attempt(const SlottedArrivals& arrivals, const SlottedQueue& queue, double tolerance) {
  const Distribution counts = arrivals.marginal();
  const Int capacity = queue.capacity.value_or(largest_count);
  const Int most = cut_point(counts, tolerance, capacity);
  const Int longest = cut_point(queue.service, tolerance, max_service + 1);
  if (longest > max_service) {
    throw LimitError(
        text("Service times above ", max_service, " slots still matter. Use longer slots, or simulate."));
  }
  Dbmap process = arrivals.as_dbmap(most);

  // A packet more causes at most one more loss, and so does each arrival in a slot more of service. Beyond
  // the capacity there is no doubt: the packets are lost.
  const double extra_packets = counts.model().excess(most);
  const double extra_slots = queue.service.model().excess(longest);
  const double count_doubt = most < capacity ? extra_packets : 0;
  const double reach =
      std::max(count_doubt > 0 ? real(most) * queue.service.mean() : 0, extra_slots > 0 ? real(longest) : 0);
  const Cut cut{count_doubt + extra_slots, reach, arrivals.has_finite_memory()};
  const MarkovQueue cut_queue{std::move(process), weights_of(queue.service, 1, longest),
                              queue.servers,      queue.capacity,
                              tolerance,          cut};

  const bool one_slot = has_one_slot_service(queue);
  Attempt made{one_slot ? solve_one_slot(cut_queue) : solve_one_server(cut_queue), count_doubt};
  if (most == capacity) made.answer.lost += extra_packets;
  if (!one_slot) made.doubt += (extra_slots + tolerance) * made.answer.accepted * real(most);
  made.answer.result.diagnostics.truncated_mass += cut.mass;
  return made;
}

}  // namespace

SlottedResult solve_matrix_analytic(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  queue.check();
  const bool one_slot = has_one_slot_service(queue);
  const auto* const dar = dynamic_cast<const Dar*>(&arrivals);
  if (dar != nullptr && dar->order() == 1 && one_slot) return solve_embedded_chain(*dar, queue);
  if (!one_slot && queue.servers > 1) {
    throw UnsupportedModelError(
        text("The block method takes one-slot service or one server, and this queue has ", queue.servers,
             " servers with longer service."));
  }
  const double rate = arrivals.rate();
  const double load = queue.load(rate);
  check_stable(queue, load);

  // A light load has small answers, and a heavy one magnifies what is left out.
  const Distribution counts = arrivals.marginal();
  const double busy = one_slot ? counts.sf(queue.servers) : std::pow(counts.sf(0), 2);
  double tolerance = std::max(usual_tolerance * busy * (queue.capacity ? 1 : 1 - load), least_tolerance);
  Attempt made = attempt(arrivals, queue, tolerance);
  // The loss that is found is a lower bound, and may be a poor one, so the cuts recede by stages.
  while (queue.capacity && made.doubt > 1e-8 * made.answer.lost && tolerance > least_tolerance) {
    const double factor = std::max(1e-9 * made.answer.lost / made.doubt, std::sqrt(tolerance));
    tolerance = std::max(tolerance * factor, least_tolerance);
    made = attempt(arrivals, queue, tolerance);
  }

  auto& [result, accepted, lost] = made.answer;
  if (queue.capacity && lost > 0) result.loss_ratio = rate == infinity ? 1 : std::min(lost / rate, 1.0);
  result.utilization = std::min(queue.capacity ? queue.load(accepted) : load, 1.0);
  result.diagnostics.method = "matrix-analytic";
  return std::move(result);
}

}  // namespace burstq
