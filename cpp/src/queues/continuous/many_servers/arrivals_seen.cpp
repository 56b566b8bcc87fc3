#include "queues/continuous/many_servers/arrivals_seen.hpp"

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "burstq/errors.hpp"
#include "chains/skip_free/readout.hpp"
#include "distributions/deferred.hpp"
#include "distributions/model.hpp"
#include "queues/continuous/many_servers/stages.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Starts one more service in each row, a vector of a level with `busy` servers.
void start_service(View rows, const BusyServers& servers, Int busy, Int phases) {
  const Transitions starts = servers.starts(busy);
  const Matrix before = copy_of(rows);
  set_zero(rows);
  for (Int n = 0; n < rows.rows; ++n) {
    for (const auto& [from, to, weight] : starts)
      add_scaled(&rows(n, to * phases), weight, &before(n, from * phases), phases);
  }
}

/// The ticks of a wait whose mean Little's law gives. They are followed on need, and held to that mean.
Distribution ticks_with_mean(double mean, double tolerance, std::function<Table()> follow) {
  const auto build = [mean, tolerance, follow = std::move(follow)] {
    Distribution ticks(follow());
    if (!(std::abs(ticks.mean() / mean - 1) < tolerance)) {
      throw ConvergenceError(text("The law of the wait misses its known mean by a share of ",
                                  brief(ticks.mean() / mean - 1), ", so only the mean is given. ",
                                  smaller_pool()));
    }
    return ticks;
  };
  return deferred(build, {mean});
}

}  // namespace

ArrivalsSeen::ArrivalsSeen(const PoolModel& model, const LevelVectors& vectors)
    : rates_above_(rates_above(model.pool.arrivals, model.pool.largest_batch)),
      below_(std::min(model.pool.largest_batch, model.pool.servers - vectors.first)),
      levels_(below_ + vectors.last() - model.pool.servers + 1, vectors.states(model.pool.servers)) {
  const Pool& pool = model.pool;
  const Int m = pool.phases(), lowest = pool.servers - below_, largest = pool.largest_batch;
  for (Int n = lowest; n <= vectors.last(); ++n) {
    std::copy_n(vectors.at(n), vectors.states(n), &levels_(n - lowest, 0));
    if (n < pool.servers && levels_.cols() > m)
      start_service(View(levels_).row_range(0, n - lowest + 1), model.busy, n, m);
  }

  // Row k of these: the packets in a unit of time among the first k + 1 of their batch, and those behind k
  // others.
  Matrix leading = rates_above_;
  for (Int k = 1; k < largest; ++k) add_scaled(&leading(k, 0), 1, &leading(k - 1, 0), m);
  const Matrix trailing = loss_rates(pool.arrivals, largest);
  const auto rate_at = [&](Int level, const double* rates) {
    double total = 0;
    for (Int x = 0, end = model.busy.carriers(std::min(level, pool.servers)); x < end; ++x)
      total += dot(vectors.at(level) + x * m, rates, m);
    return total;
  };
  for (Int n = vectors.first; n < pool.servers; ++n)
    at_once_ += rate_at(n, &leading(std::min(pool.servers - n, largest) - 1, 0));
  for (Int n = std::max(vectors.last() - largest, vectors.first); n <= vectors.last(); ++n)
    lost_ += rate_at(n, &trailing(largest - (vectors.last() - n), 0));
}

Matrix ArrivalsSeen::places(const PoolModel& model, Int count) const {
  const Int m = model.pool.phases(), states = levels_.cols() / m;
  Matrix rates(states, count);
  for (Int x = 0; x < states; ++x) {
    const Vector taken = convolve_levels(ConstView(levels_).col_range(x * m, m), rates_above_);
    std::copy_n(&taken[below_], count, &rates(x, 0));
  }
  return rates;
}

Wait ArrivalsSeen::closed_wait(const std::shared_ptr<const PoolModel>& model, const Distribution& line,
                               double full) const {
  const Pool& pool = model->pool;
  const Int count = levels_.rows() - below_ - 1;
  Matrix taken = places(*model, count);
  for (double& rate : taken) rate /= full;
  const Int carriers = model->busy.carriers(pool.servers);
  const double joining = sum(taken.data(), carriers * count);
  if (!(joining > 0)) return {};

  if (length(pool.service.alpha) == 1) {
    // From place j a packet is served with probability c mu / (c mu + j theta), and then after j stages.
    const double rate = real(pool.servers) * pool.service.exits[0];
    Table table;
    table.first = 1;
    for (Int j = 1; j <= count; ++j)
      table.weights.push_back(taken(0, j - 1) / (1 + real(j) * pool.impatience / rate));
    table.floor = line.model().floor();
    const double served = sum(table.weights);
    return {at_once_, full * served, Distribution(std::move(table)), rate, pool.impatience};
  }
  const FullServers servers(pool, model->busy);
  const double rate = servers.rate + real(count) * pool.impatience;
  const auto follow = [model, servers, taken = std::move(taken), rate] {
    return ticks_from_places(model->pool, servers, taken, rate);
  };
  if (pool.impatience == 0)
    return {at_once_, full * joining, ticks_with_mean(rate * line.mean() / joining, pool.tolerance, follow),
            rate};
  Table table = follow();
  const double served = sum(table.weights);
  return {at_once_, full * served, Distribution(std::move(table)), rate};
}

Wait ArrivalsSeen::open_wait(const std::shared_ptr<const PoolModel>& model, const LevelsAbove& above,
                             double full) const {
  const Pool& pool = model->pool;
  const Int m = pool.phases(), largest = pool.largest_batch, order = levels_.cols();
  const Int carriers = model->busy.carriers(pool.servers);
  // From the levels up to `servers` by their places, and from those above with every packet.
  Matrix taken = places(*model, largest);
  for (double& rate : taken) rate /= full;
  const Vector offered = product(Vector(largest, 1), rates_above_);
  double joining = sum(taken.data(), carriers * largest);
  for (Int x = 0; x < carriers; ++x) joining += dot(&above.higher[x * m], offered.data(), m);

  if (length(pool.service.alpha) == 1) {
    Vector head(largest + 1);
    std::copy_n(taken.data(), largest, &head[1]);
    Matrix kernel(largest + 1, m);
    assign(View(kernel).row_range(1, largest), rates_above_);
    return {at_once_, full * joining, read_out(above.levels, std::move(head), std::move(kernel), {}),
            real(pool.servers) * pool.service.exits[0]};
  }
  Matrix filling(largest, order);
  for (const auto& [size, block] : pool.arrivals.blocks()) {
    for (Int free = 1; free <= std::min(size, below_); ++free) {
      add_product({&filling(size - free, 0), order / m, m, m}, {&levels_(below_ - free, 0), order / m, m, m},
                  block);
    }
  }
  for (double& rate : filling) rate /= full;
  const FullServers servers(pool, model->busy);
  const auto follow = [model, servers, filling = std::move(filling), G = above.G] {
    return ticks_from_work(model->pool, servers, filling, G);
  };
  return {at_once_, full * joining,
          ticks_with_mean(servers.rate * above.line.mean() / joining, pool.tolerance, follow), servers.rate};
}

}  // namespace burstq::detail
