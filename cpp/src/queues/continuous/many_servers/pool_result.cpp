// From the steady state of a pool to the figures that a user reads.

#include <cmath>

#include "burstq/detail/wording.hpp"
#include "burstq/errors.hpp"
#include "chains/level_dependent/level_law.hpp"
#include "distributions/deferred.hpp"
#include "queues/continuous/many_servers/delay.hpp"
#include "queues/continuous/many_servers/pool.hpp"
#include "support/text.hpp"

namespace burstq::detail {

Distribution PoolLaw::content(bool is_bounded) const {
  Distribution joined = joined_levels(first, idle, full, line, is_bounded);
  if (has_contents) return joined;
  const auto refuse = []() -> Distribution {
    throw LimitError(
        text("The short cut for many servers gives only the mean and variance of this content. For its "
             "probabilities, ",
             how_to_simulate(), "."));
  };
  return deferred(refuse, {joined.mean(), joined.var()});
}

double flow_imbalance(const Pool& pool, const PoolLaw& law) {
  const double leaving = law.busy / pool.mean_service + pool.impatience * law.mean_line();
  return std::abs(leaving / pool.arrivals.rate() + law.loss_ratio - 1);
}

ContinuousResult pool_result(const ContinuousQueue& queue, const Pool& pool, PoolLaw law) {
  Diagnostics diagnostics = std::move(law.diagnostics);
  diagnostics.residual = std::max(diagnostics.residual, flow_imbalance(pool, law));
  const ContinuousDistribution waiting = erlang_mixture(std::move(law.wait));
  const double loss_ratio = queue.capacity() ? std::min(law.loss_ratio, 1.0) : 0;
  const double utilization = std::min(law.busy / real(queue.servers()), 1.0);
  const double abandon_ratio = std::min(pool.impatience * law.mean_line() / pool.arrivals.rate(), 1.0);
  return {law.content(queue.capacity().has_value()),
          waiting,
          wait_plus_service(waiting, queue.service()),
          loss_ratio,
          utilization,
          std::move(diagnostics),
          abandon_ratio};
}

}  // namespace burstq::detail
