// Without a capacity, the work V at one server is a queue of its own, V' = max(V + S_1 + ... + S_X - 1, 0)
// (Lindley, 1952): each packet is a batch of slots, and one slot is served in each. A packet waits for the
// work that it finds, and for that of its own slot's packets ahead of it.

#include <cmath>

#include "distributions/deferred.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/slotted/matrix_analytic/queue.hpp"
#include "support/interrupt.hpp"
#include "support/lazy.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Drops the longest sums of so many services, where they show neither in a probability nor in the decay.
void drop_rare_sums(const DbmapQueue& queue, Int packets, Weights& sums) {
  const auto matters = [&](double probability, Int slots) {
    if (probability >= queue.tolerance || !queue.decay) return probability >= queue.tolerance;
    const auto [per_slot, per_packet] = *queue.decay;
    return std::log(probability) + per_slot * real(slots) - per_packet * real(packets) >
           log_negligible_share - 10;
  };
  while (length(sums.entries) > 1 && !matters(sums.entries.back(), sums.end() - 1)) sums.entries.pop_back();
}

struct WorkChain {
  explicit WorkChain(const DbmapQueue& queue)
      : cut(queue.cut), slot(queue.arrivals.blocks()), services{{0, {1}}} {
    const FlushDenormals flush;
    for (Int k = 0; k < length(slot); ++k) {
      services.push_back(convolved(services.back(), queue.service));
      drop_rare_sums(queue, k + 1, services.back());
    }
    const Int m = queue.arrivals.phases();
    const Int most = services[length(slot) - 1].end();
    check_entries(5 * real(most) * real(m * m),
                  text("A slot that brings up to ", most, " slots of work, in ", m, " phases,"),
                  "The content is available; for work and delay use longer slots, or simulate.");
    ReflectedChain chain{std::vector<Matrix>(most, Matrix(m, m)), 1};
    for (Int k = 0; k < length(slot); ++k) {
      check_interrupt();
      for (Int j = 0; j < length(services[k].entries); ++j) {
        if (services[k].entries[j] > 0)
          add(chain.blocks[services[k].first + j], slot[k], services[k].entries[j]);
      }
    }
    law = solve_reflected(std::move(chain));
  }

  /// The work in the queue plus that of k + `more` packets, where k follows the kernel.
  Distribution plus_packets(const Matrix& packets, Int more) const {
    Matrix kernel(services[packets.rows() - 1 + more].end(), packets.cols());
    for (Int k = 0; k < packets.rows(); ++k) {
      const Weights& slots = services[k + more];
      add_product(View(kernel).row_range(slots.first, length(slots.entries)), as_column(slots.entries),
                  ConstView(packets).row_range(k, 1));
    }
    return read_out(law, kernel, cut);
  }

  Truncation cut;
  std::vector<Matrix> slot;
  std::vector<Weights> services;  // the law of the sum of k
  ReflectedLaw law;
};

}  // namespace

void add_unbounded_times(const DbmapQueue& queue, SlottedResult& result) {
  const auto chain = std::make_shared<const Lazy<WorkChain>>([queue] { return WorkChain(queue); });
  const auto later = [&](Matrix (*kernel)(const std::vector<Matrix>&), Int more, std::optional<double> mean) {
    return deferred([=] { return chain->get().plus_packets(kernel(chain->get().slot), more); }, {mean});
  };
  // Little's law gives the means without the chain of work, unless the wait is lost beside the service.
  const double mean_delay = result.content.mean() / queue.arrivals.rate();
  double mean_wait = mean_delay;
  for (Int i = 0; i < length(queue.service.entries); ++i)
    mean_wait -= real(queue.service.first + i) * queue.service.entries[i];
  result.work = later(count_kernel, 0, std::nullopt);
  result.waiting =
      later(place_kernel, 0, mean_wait > 1e-4 * mean_delay ? std::optional(mean_wait) : std::nullopt);
  result.delay = later(place_kernel, 1, mean_delay);
}

}  // namespace burstq::detail
