#include "queues/continuous/many_servers/pool.hpp"

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "burstq/detail/wording.hpp"
#include "queues/continuous/many_servers/solvers.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The short cut has no relative accuracy at low contents, so it spends no work on them.
constexpr double short_cut_floor = 1e-22;
/// Keeps a product of ratios from underflow.
constexpr double magnified = 1e100;

Vector batch_rates(const Bmap& process) {
  return row_sums(weighted_batches(process, [](double) { return 1.0; }));
}

Int first_level(const Pool& pool, std::optional<Int> degree) {
  if (length(pool.service.alpha) == 1) return pool.lowest_level(smallest_normal);
  return degree ? pool.lowest_level(short_cut_floor) : 0;
}

/// With one phase of service, a level is the arrival phases alone.
auto exponential_blocks(const Pool& pool) {
  const Int m = pool.phases();
  Matrix arrivals(m, (pool.largest_batch + 1) * m);
  for (const auto& [size, block] : pool.arrivals.blocks())
    add(View(arrivals).col_range(std::min(size, pool.largest_batch) * m, m), block);
  return [&pool, arrivals = std::move(arrivals)](Int level, View down, View onward) {
    const double leaving = real(std::min(level, pool.servers)) * pool.service.exits[0] +
                           real(std::max<Int>(level - pool.servers, 0)) * pool.impatience;
    for (Int i = 0; i < down.cols; ++i) down(i, i) = leaving;
    assign(onward, arrivals);
  };
}

/// Where `moves` lead from the rows of `reached`, among `states` states.
Matrix moved(const Matrix& reached, const Transitions& moves, Int states) {
  Matrix next(reached.rows(), states);
  for (Int i = 0; i < reached.rows(); ++i) {
    for (const auto& [from, to, rate] : moves) next(i, to) += reached(i, from) * rate;
  }
  return next;
}

/// block += servers (x) arrivals.
void add_kronecker(View block, const Matrix& servers, const Matrix& arrivals) {
  const Int m = arrivals.rows();
  for (Int i = 0; i < servers.rows(); ++i) {
    for (Int j = 0; j < servers.cols(); ++j) {
      if (servers(i, j) != 0) add(block.block(i * m, j * m, m, m), arrivals, servers(i, j));
    }
  }
}

void fill_phase_type(const Pool& pool, const BusyServers& servers, Int level, View down, View onward) {
  const Int m = pool.phases();
  const Int busy = std::min(level, pool.servers);
  add_moves(onward, servers.changes(busy), m);
  if (down.cols == 0) {
    add_moves(onward, servers.restarts(busy), m);
  } else if (level == busy) {
    add_moves(down, servers.ends(busy), m);
  } else {
    add_moves(down, servers.restarts(busy), m);
    const double leaving = real(level - busy) * pool.impatience;
    for (Int i = 0; i < down.rows; ++i) {
      down(i, i) += leaving;
      onward(i, i) -= leaving;
    }
  }
  Matrix started = identity(servers.states(busy));
  Int climbed = 0, column = 0;
  for (const auto& [size, block] : pool.arrivals.blocks()) {
    for (; climbed < std::min(size, pool.largest_batch); ++climbed) {
      column += started.cols() * m;
      const Int before = busy + climbed;
      if (before < pool.servers) started = moved(started, servers.starts(before), servers.states(before + 1));
    }
    add_kronecker(onward.col_range(column, started.cols() * m), started, block);
  }
}

}  // namespace

void check_stable(const ContinuousQueue& queue) {
  const double load = queue.load();
  if (queue.capacity() || queue.patience() || load < 1 - load_rounding) return;
  throw UnstableQueueError(text("The load is ", load,
                                ", so the queue has no steady state. Add servers, shorten the service, or "
                                "give the queue a capacity."),
                           std::max(load, 1.0));
}

Bmap without_rare_batches(const Bmap& process, Int servers) {
  const Int largest = process.largest_batch();
  if (largest <= servers + 1) return process;
  const Vector above = product(rates_above(process, largest), process.stationary());
  Int kept = largest;
  for (double beyond = 0; kept > servers + 1 && (beyond += above[kept - 1]) < 1e-26 * above[servers];) --kept;
  if (kept == largest) return process;
  Bmap::Blocks blocks;
  for (const auto& [size, block] : process.blocks())
    add(blocks.try_emplace(std::min(size, kept), block.rows(), block.cols()).first->second, block);
  return Bmap(std::move(blocks));
}

std::string smaller_pool() {
  return text("Use fewer phases, smaller batches or less waiting room, or ", how_to_simulate(), ".");
}

std::optional<double> exponential_rate(const ServiceLaw& law) {
  if (!law.phases) return std::nullopt;
  // Whatever the moves between them, phases that all end at one rate have no memory.
  const Vector exits = length(law.phases->exits) == 1 ? law.phases->exits : visited_phases(*law.phases).exits;
  const auto [least, most] = std::minmax_element(exits.begin(), exits.end());
  return *most <= *least * (1 + 8 * epsilon) ? std::optional(*most) : std::nullopt;
}

std::optional<std::string> assess_patience(const ContinuousQueue& queue) {
  const auto& patience = queue.patience();
  // Without waiting room, patience has no part.
  if (!patience || queue.capacity() == queue.servers() || exponential_rate(patience->law()))
    return std::nullopt;
  return text("The methods for pools need exponential patience",
              patience->law().is_constant() ? ", and a bare number is a constant time." : ".");
}

Pool::Pool(const ContinuousQueue& queue, PhaseForm form)
    : arrivals(queue.capacity() || length(form.alpha) == 1
                   ? queue.arrivals()
                   : without_rare_batches(queue.arrivals(), queue.servers())),
      service(std::move(form)),
      mean_service(sum(times_in_phases(service))),
      servers(queue.servers()),
      capacity(queue.capacity()),
      largest_batch(std::min(arrivals.largest_batch(), capacity.value_or(largest_count))),
      load(queue.load()) {
  if (const auto& patience = queue.patience()) impatience = exponential_rate(patience->law()).value_or(0);
  drop_spare_servers(smallest_normal);
}

bool Pool::drop_spare_servers(double floor) {
  // With servers for all, no more batches are present than Poisson arrivals at the highest rate would leave.
  const Vector rates = batch_rates(arrivals);
  const double batches = *std::max_element(rates.begin(), rates.end()) * mean_service;
  if (batches * real(largest_batch) >= real(servers) || batches > 1e12) return false;
  auto most = static_cast<Int>(batches);
  for (double ratio = magnified; ratio > floor * magnified && most * largest_batch < servers;)
    ratio *= batches / real(++most);
  if (most * largest_batch >= servers) return false;
  capacity = servers = most * largest_batch;
  return true;
}

double Pool::full_states(std::optional<Int> degree) const {
  return real(phases()) * count_states(length(service.alpha), std::min(servers, degree.value_or(servers)));
}

Int Pool::lowest_level(double floor) const {
  // The content is at least that of Erlang's loss system at the lowest rate of batches.
  const Vector rates = batch_rates(arrivals);
  const double least = *std::min_element(rates.begin(), rates.end()) * mean_service;
  auto level = static_cast<Int>(std::min(least, real(servers)));
  if (least > 1e12) return std::max<Int>(level - (Int{1} << 30), 0);  // past the limit from any start
  for (double ratio = magnified; level > 0 && ratio > floor * (1e-4 * magnified); --level)
    ratio *= real(level) / least;
  return level;
}

SweepCost Pool::cost(std::optional<Int> degree) const {
  const Int order = length(service.alpha);
  const Int settled = order == 1 ? 0 : std::min(servers, degree.value_or(servers));
  SweepCost total;
  Int level = first_level(*this, degree);
  for (; level < settled && total.multiplications < 1e6 * max_pool_work; ++level)
    total.add(1, real(phases()) * count_states(order, level + 1), real(largest_batch));
  total.add(real(servers - level), full_states(degree), real(largest_batch));
  total.entries += 3 * real(largest_batch + 2) * std::pow(full_states(degree), 2);
  return total;
}

void add_moves(View block, const Transitions& moves, Int phases) {
  for (const auto& [from, to, rate] : moves) {
    for (Int i = 0; i < phases; ++i) block(from * phases + i, to * phases + i) += rate;
  }
}

LevelChain pool_chain(const Pool& pool, const BusyServers& busy, std::optional<Int> degree) {
  LevelChain chain;
  chain.first = first_level(pool, degree);
  chain.up = pool.largest_batch;
  const Int m = pool.phases();
  if (length(pool.service.alpha) == 1) {
    chain.states = [m](Int) { return m; };
    chain.fill = exponential_blocks(pool);
    return chain;
  }
  chain.states = [&, m](Int level) { return m * busy.states(std::min(level, pool.servers)); };
  chain.fill = [&](Int level, View down, View onward) { fill_phase_type(pool, busy, level, down, onward); };
  chain.carriers = busy.is_signed() ? m : 0;
  return chain;
}

}  // namespace burstq::detail
