// BMAP/M/c/N+M: a level holds the arrival phases alone. With Poisson arrivals these are Erlang's B, C and A.

#include "queues/continuous/many_servers/pool.hpp"
#include "queues/continuous/many_servers/solvers.hpp"

namespace burstq::detail {
namespace {

/// Single Poisson arrivals without waiting room feel only the mean of the service (Sevastyanov, 1957).
bool is_erlang_loss_system(const ContinuousQueue& queue) {
  return queue.capacity() == queue.servers() && queue.arrivals().phases() == 1 &&
         queue.arrivals().largest_batch() == 1;
}

}  // namespace

std::optional<std::string> assess_birth_death(const ContinuousQueue& queue) {
  if (auto reason = assess_patience(queue)) return reason;
  if (!exponential_rate(queue.service().law()) && !is_erlang_loss_system(queue))
    return "The birth-death method needs exponential service.";
  return std::nullopt;
}

ContinuousResult solve_birth_death(const ContinuousQueue& queue) {
  check_stable(queue);
  const double rate = exponential_rate(queue.service().law()).value_or(1 / queue.service().mean());
  const Pool pool(queue, {{1}, {{-rate}}, {rate}});
  return pool_result(queue, pool, solve_pool(pool));
}

}  // namespace burstq::detail
