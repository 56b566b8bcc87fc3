// The joint law of the backlog and the count in a DAR(1)/D/s queue, the p(n, j) of Abraham and Jose, from the
// law of the backlog alone.

#include <algorithm>
#include <cmath>

#include "queues/slotted/dar/method.hpp"
#include "queues/slotted/dar/model.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

// In a slot whose run has lasted i slots before it, the backlog has taken i jumps from its stationary law:
//     p(n, j) = b_j sum over i of (1 - beta) beta^i P(clip(backlog + i (j - s)) = n)
double joint_by_walk(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Distribution& backlog,
                     Int n, Int j) {
  const DarModel model(arrivals, queue);
  const double beta = model.beta;
  const double share = model.marginal.pmf(j);
  const Int top = queue.capacity ? std::max<Int>(*queue.capacity - queue.servers, 0) : largest_count;
  if (share == 0 || n < 0 || n > top) return 0;
  const Int jump = std::max(j, -queue.max_removed.value_or(largest_count)) - queue.servers;
  if (jump == 0 || beta == 0) return share * backlog.pmf(n);

  // The run began at n - i jump, or at any level beyond that if n is the wall that it runs into.
  const bool at_wall = n == (jump < 0 ? 0 : top);
  const auto [lowest, highest] = backlog.support();
  const double to_support = jump < 0 ? lowest - real(n) : real(n) - highest;
  auto i = static_cast<Int>(std::max(0.0, std::floor(to_support / std::abs(real(jump)))));
  double sum = 0;
  for (double weight = std::pow(beta, real(i)); weight > sum * epsilon / 4 + smallest_normal;
       weight *= beta, ++i) {
    check_interrupt(i + 1);
    const Int start = n - i * jump;
    const double farther = jump < 0 ? backlog.sf(start) : backlog.cdf(start - 1);
    const double here = !at_wall ? backlog.pmf(start) : jump < 0 ? backlog.cdf(start) : backlog.sf(start - 1);
    sum += (1 - beta) * weight * here;
    if (weight * farther <= sum * epsilon / 4) return share * (sum + (at_wall ? weight * beta : 0));
  }
  return share * sum;
}

}  // namespace burstq::detail
