// A pool with phase-type service and exponential patience, as a chain: the level is the content, and a state
// within it is (busy servers by phase, arrival phase), with the arrival phase changing fastest.

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "burstq/continuous_queue.hpp"
#include "chains/level_dependent/sweep.hpp"
#include "queues/continuous/many_servers/busy_servers.hpp"
#include "queues/continuous/many_servers/erlang_mixture.hpp"

namespace burstq::detail {

/// The most multiplications in one solve: a minute or two.
constexpr double max_pool_work = 1e12;

/// What to do with a pool that is past a limit.
std::string smaller_pool();

/// Batch sizes such as geometric ones are listed until they underflow, and each costs a block. Those that are
/// negligible beside the batches that overflow the servers alone are made smaller.
Bmap without_rare_batches(const Bmap& process, Int servers);

struct Pool {
  /// The queue with this law for its service. Patience must be exponential.
  Pool(const ContinuousQueue& queue, PhaseForm form);

  Int phases() const { return arrivals.phases(); }
  /// The states of a level from `servers` up, for the exact chain or a degree of the short cut.
  double full_states(std::optional<Int> degree) const;
  /// The content is below this level with a probability under `floor`.
  Int lowest_level(double floor) const;
  /// Where all the servers are busy with a probability under `floor`, makes this a loss system with fewer.
  /// Says whether it did.
  bool drop_spare_servers(double floor);
  /// Of the sweep up to `servers`.
  SweepCost cost(std::optional<Int> degree) const;

  Bmap arrivals;
  PhaseForm service;
  double mean_service;
  Int servers;  ///< no more than are ever busy, to double precision
  std::optional<Int> capacity;
  double impatience = 0;  ///< the rate at which a waiting packet leaves
  Int largest_batch;      ///< that can fit
  double load;
  double tolerance = 1e-6;  ///< for the mean of the wait's law, beside the mean by Little's law
};

/// The rate of a law that is exponential, in whatever form it was given.
std::optional<double> exponential_rate(const ServiceLaw& law);

/// Why a method that needs exponential patience does not take this queue, if it does not.
std::optional<std::string> assess_patience(const ContinuousQueue& queue);

/// The blocks of a pool. Both arguments must outlive the chain.
LevelChain pool_chain(const Pool& pool, const BusyServers& busy, std::optional<Int> degree);

/// block += moves (x) I.
void add_moves(View block, const Transitions& moves, Int phases);

/// The steady state of a pool.
struct PoolLaw {
  Int first = 0;
  Vector idle;               ///< P(N = first), ..., P(N = servers - 1)
  bool has_contents = true;  ///< if not, those are right only in their mean and variance
  double busy = 0;           ///< E[min(N, servers)]
  double full = 0;           ///< P(N >= servers)
  Distribution line;         ///< N - servers, given that it is 0 or more
  double loss_ratio = 0;
  double negative = 0;  ///< the probability that the short cut put below 0, which is left out of the line
  std::function<Wait()> wait;
  Diagnostics diagnostics;

  double mean_line() const { return full * line.mean(); }
  Distribution content(bool is_bounded = false) const;
};

/// What `solve_pool` takes at least.
SweepCost estimate_cost(const Pool& pool, std::optional<Int> degree);

/// Throws LimitError for a pool that is too large whatever its phases of service.
void check_levels_fit(const Pool& pool);

/// By the exact chain, or by a degree of the short cut. Throws LimitError past `most_work` multiplications.
PoolLaw solve_pool(const Pool& pool, std::optional<Int> degree = std::nullopt,
                   double most_work = max_pool_work);

/// How far the busy servers are from what the served packets need, in proportion.
double flow_imbalance(const Pool& pool, const PoolLaw& law);

ContinuousResult pool_result(const ContinuousQueue& queue, const Pool& pool, PoolLaw law);

}  // namespace burstq::detail
