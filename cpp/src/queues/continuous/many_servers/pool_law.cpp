// The steady state of a pool. One sweep censors the levels below the last server. Without a capacity or
// patience the levels above are of M/G/1 type. Otherwise the sweep goes on to the capacity, or until the rest
// is negligible. A packet sees the levels weighted by the rates of the batches, and waits for its batch
// mates.

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/finite/stationary.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/many_servers/arrivals_seen.hpp"
#include "queues/continuous/many_servers/levels_above.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// Without a capacity, the line is cut where its last levels hold this share of it.
constexpr double negligible_line = 1e-32;

/// Whether the levels go on for ever, all alike. The short cut solves those for single arrivals only.
bool is_open(const Pool& pool, std::optional<Int> degree) {
  return !pool.capacity && pool.impatience == 0 && !(degree && pool.largest_batch > 1);
}

double most_room(const Pool& pool) { return pool.capacity ? real(*pool.capacity - pool.servers) : infinity; }

/// The waiting places that single Poisson arrivals would need.
double first_room(const Pool& pool) {
  const double rate = pool.arrivals.rate();
  double room = pool.load < 1 ? 80 / -std::log(pool.load) : infinity;
  if (pool.impatience > 0) {
    const double surplus = std::max(rate - rate / pool.load, 0.0);
    room = std::min(room, surplus / pool.impatience + 13 * std::sqrt(rate / pool.impatience));
  }
  return std::min(std::ceil(room) + 8 + 4 * real(pool.largest_batch), most_room(pool));
}

SweepCost cost_with_room(const Pool& pool, std::optional<Int> degree, double room) {
  SweepCost cost = pool.cost(degree);
  const double states = pool.full_states(degree);
  if (is_open(pool, degree)) {
    cost.multiplications += 50 * real(pool.largest_batch) * std::pow(states, 3);
    cost.entries += 12 * states * states;
  } else {
    cost.add(room, states, real(pool.largest_batch));
  }
  return cost;
}

void check_cost(const Pool& pool, std::optional<Int> degree, double room, double most_work) {
  const SweepCost cost = cost_with_room(pool, degree, room);
  if (cost.entries <= real(max_entries) && cost.multiplications <= most_work) return;
  const std::string job =
      text("Following a pool through ", brief(real(pool.servers) + (is_open(pool, degree) ? 0 : room)),
           " contents, with ", brief(pool.full_states(degree)), " states for each,");
  check_entries(cost.entries, job, smaller_pool());
  throw LimitError(text(job, " needs ", brief(cost.multiplications), " multiplications, and the limit is ",
                        most_work, ". ", smaller_pool()));
}

class PoolSolver {
 public:
  PoolSolver(const Pool& pool, std::optional<Int> degree, double most_work)
      : degree_(degree),
        most_work_(most_work),
        model_(std::make_shared<const PoolModel>(
            PoolModel{pool, BusyServers(pool.service, pool.servers, degree)})),
        chain_(pool_chain(model_->pool, model_->busy, degree)),
        sweep_(chain_) {}

  PoolLaw solve() {
    sweep_.advance_to(pool().servers);
    return is_open(pool(), degree_) ? solve_open() : solve_closed();
  }

 private:
  const Pool& pool() const { return model_->pool; }

  double mass(const LevelVectors& vectors, Int level) const {
    return sum(vectors.at(level), degree_ ? pool().phases() : vectors.states(level));
  }

  PoolLaw with_idle_levels(const LevelVectors& vectors) const {
    PoolLaw law;
    law.first = vectors.first;
    law.idle.resize(pool().servers - vectors.first);
    for (Int n = vectors.first; n < pool().servers; ++n) law.idle[n - vectors.first] = mass(vectors, n);
    law.wait = [] { return Wait(); };
    return law;
  }

  PoolLaw solve_open() const {
    const Int states = chain_.states(pool().servers), up = chain_.up;
    std::vector<Matrix> A(up + 2, Matrix(states, states));
    Matrix onward(states, (up + 1) * states);
    chain_.fill(pool().servers + 1, A[0], onward);
    for (Int k = 0; k <= up; ++k) assign(A[k + 1], View(onward).col_range(k * states, states));
    LevelsAbove above = degree_ ? signed_levels_above(A, sweep_.blocks(), pool().phases())
                                : exact_levels_above(A, sweep_.blocks());
    const Int carriers = degree_ ? pool().phases() : states;
    const double lowest = sum(above.lowest.data(), carriers);
    LevelVectors vectors = sweep_.descend(above.lowest, sum(above.higher.data(), carriers));

    PoolLaw law = with_idle_levels(vectors);
    law.full = mass(vectors, pool().servers) / lowest;
    law.line = above.line;
    law.diagnostics = above.diagnostics;
    if (law.full > underflow_floor) {
      law.wait = [model = model_, seen = ArrivalsSeen(*model_, vectors), above = std::move(above),
                  full = law.full] { return seen.open_wait(model, above, full); };
    }
    return law;
  }

  /// As if the present level were the capacity.
  LevelVectors closed_here() const {
    const Matrix censored = sum_of(sweep_.blocks());
    return sweep_.descend(degree_ ? signed_stationary(censored, pool().phases())
                                  : stationary_vector(censored, "The full pool"));
  }

  PoolLaw solve_closed() {
    const Int servers = pool().servers;
    for (double room = first_room(pool());;) {
      const auto places = static_cast<Int>(room);
      sweep_.advance_to(servers + places);
      const LevelVectors vectors = closed_here();
      Vector line(places + 1);
      for (Int j = 0; j <= places; ++j) line[j] = mass(vectors, servers + j);
      if (room == most_room(pool())) return closed_law(vectors, std::move(line), 0);
      // A capacity is followed for as long as a loss could be told from 0.
      const double wanted =
          std::max(pool().capacity ? 0 : negligible_line * sum(line), 1e-4 * underflow_floor);
      const Int edge = std::min(places, chain_.up);
      const double last = std::abs(sum(&line[places - edge], edge + 1));
      if (last <= wanted) return closed_law(vectors, std::move(line), last);
      room = std::min(next_room(line, last / wanted), most_room(pool()));
      check_cost(pool(), degree_, room, most_work_);
    }
  }

  /// The places after which the line will have fallen by this factor, going by how it falls now.
  double next_room(const Vector& line, double factor) const {
    const Int room = length(line) - 1, span = room / 4;
    const double fall =
        std::log(sum(&line[room - 3 * span], span) / sum(&line[room - 2 * span], span)) / real(span);
    // With patience the fall steepens, and a flat line says little.
    const double farthest = pool().impatience > 0 || !(fall > 0) ? real(room) : 30 * real(room);
    return real(room) +
           std::ceil(fall > 0 ? std::clamp(1.1 * std::log(factor) / fall, real(span), farthest) : farthest);
  }

  PoolLaw closed_law(const LevelVectors& vectors, Vector line, double cut) const {
    PoolLaw law = with_idle_levels(vectors);
    law.diagnostics.iterations = vectors.last() - vectors.first + 1;
    law.diagnostics.truncated_mass = cut;
    for (double& weight : line) {
      law.negative -= std::min(weight, 0.0);
      weight = std::max(weight, 0.0);
    }
    law.full = sum(line);
    if (!(law.full > 0)) return law;
    Table table;
    table.weights = std::move(line);
    if (!pool().capacity) table.floor = std::max(1e8 * cut / law.full, underflow_floor);
    law.line = Distribution(std::move(table));
    const ArrivalsSeen seen(*model_, vectors);
    if (vectors.last() == pool().capacity) law.loss_ratio = seen.lost() / pool().arrivals.rate();
    if (vectors.last() > pool().servers && law.full > underflow_floor) {
      law.wait = [model = model_, seen, given = law.line, full = law.full] {
        return seen.closed_wait(model, given, full);
      };
    }
    return law;
  }

  std::optional<Int> degree_;
  double most_work_;
  std::shared_ptr<const PoolModel> model_;
  LevelChain chain_;
  LevelSweep sweep_;
};

}  // namespace

SweepCost estimate_cost(const Pool& pool, std::optional<Int> degree) {
  return cost_with_room(pool, degree, first_room(pool));
}

void check_levels_fit(const Pool& pool) { check_cost(pool, 1, first_room(pool), max_pool_work); }

PoolLaw solve_pool(const Pool& pool, std::optional<Int> degree, double most_work) {
  check_cost(pool, degree, first_room(pool), most_work);
  const FlushDenormals flush;
  PoolLaw law = PoolSolver(pool, degree, most_work).solve();
  Sum busy;
  for (Int i = 0; i < length(law.idle); ++i) busy += real(law.first + i) * law.idle[i];
  law.busy = busy.value() + real(pool.servers) * law.full;
  return law;
}

}  // namespace burstq::detail
