#include "queues/continuous/many_servers/stages.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/wide_vectors.hpp"

namespace burstq::detail {
namespace {

/// The share of a table that is left out. Six digits of a tail probability must lie above it.
constexpr double negligible_tail = 1e-26;
/// Multiplications for one table: about half a minute.
constexpr double max_table_work = 1e11;

double norm(const double* x, Int size, Int stride = 1) {
  double total = 0;
  for (Int i = 0; i < size; ++i) total += std::abs(x[i * stride]);
  return total;
}

void check_progress(const Table& table, double work) {
  check_interrupt();
  if (work < max_table_work && length(table.weights) < max_table_size) return;
  throw LimitError(text("This law has not settled after ", table.weights.size(),
                        " steps, which is the limit: the waits ",
                        "are very long beside the fastest phase of service. ", smaller_pool()));
}

/// to += factor from, over the columns from `low` to below `high`, for each move.
BURSTQ_WIDE_VECTORS void add_moved(View to, ConstView from, const Transitions& moves, double factor) {
  for (const Transition& move : moves)
    add_scaled(to.row(move.to), factor * move.rate, from.row(move.from), to.cols);
}

/// The waiting places that are moved together, in registers.
constexpr Int strip = 32;

/// For each state of the servers, what one tick brings to it: where from, in a table of states by places, and
/// with what weight.
using Inflows = std::vector<std::vector<std::pair<Int, double>>>;

Inflows inflows_of(const FullServers& servers, Int stride, double rate) {
  Inflows inflows(servers.states);
  for (const auto& [from, to, weight] : servers.changes)
    inflows[to].emplace_back(from * stride, weight / rate);
  for (const auto& [from, to, weight] : servers.restarts)
    inflows[to].emplace_back(from * stride + 1, weight / rate);
  return inflows;
}

/// The places from `first` on after one tick. Goes on to the end of the last strip.
BURSTQ_WIDE_VECTORS void tick(View to, const double* from, const Inflows& inflows, double first,
                              double impatience) {
  for (Int start = 0; start < to.cols; start += strip) {
    double leaving[strip];
    for (int j = 0; j < strip; ++j) leaving[j] = (first + real(start) + j) * impatience;
    for (Int x = 0; x < to.rows; ++x) {
      // In place j the packet itself may leave, and so may any of the j - 1 ahead.
      const double* const own = from + x * to.stride + start;
      double total[strip];
#pragma GCC unroll 32
      for (int j = 0; j < strip; ++j) total[j] = own[j] + leaving[j] * (own[j + 1] - own[j]);
      for (const auto& [offset, weight] : inflows[x]) {
        const double* const source = from + offset + start;
#pragma GCC unroll 32
        for (int j = 0; j < strip; ++j) total[j] += weight * source[j];
      }
      std::copy_n(total, strip, to.row(x) + start);
    }
  }
}

}  // namespace

FullServers::FullServers(const Pool& pool, const BusyServers& busy)
    : states(busy.states(pool.servers)),
      carriers(busy.carriers(pool.servers)),
      changes(busy.changes(pool.servers)),
      restarts(busy.restarts(pool.servers)),
      // A tick that may do nothing gives the recurrences no period.
      rate(1.02 * real(pool.servers) * busy.fastest()) {}

Table run_out(Vector state, Int first, const std::function<double(const Vector&, Vector&)>& step,
              double work) {
  const FlushDenormals flush;
  Table table;
  table.first = first;
  const Int size = length(state);
  Vector next(size);
  double largest = 0;
  for (;; state.swap(next)) {
    std::fill(next.begin(), next.end(), 0.0);
    table.weights.push_back(std::max(step(state, next), 0.0));
    if (length(table.weights) % 8 != 1) continue;
    check_progress(table, work * real(length(table.weights)));
    const double before = norm(state.data(), size), after = norm(next.data(), size);
    largest = std::max(largest, before);
    if (!(after < infinity))
      throw ConvergenceError("The law of the wait grew without bound. " + smaller_pool());
    if (after <= negligible_tail * largest) {
      table.floor = 1e8 * negligible_tail;
      return table;
    }
    const double ratio = after / before;
    double spread = 0;
    for (Int i = 0; i < size; ++i) spread += std::abs(next[i] - ratio * state[i]);
    if (ratio < 1 && spread <= after * std::max(1e-12 * (1 - ratio), 16 * epsilon)) {
      table.period = 1;
      table.decay = -std::log(ratio);
      return table;
    }
  }
}

// Later arrivals do not affect a packet, so it is followed through (place, servers' state) alone.
Table ticks_from_places(const Pool& pool, const FullServers& servers, const Matrix& places, double rate) {
  const FlushDenormals flush;
  Table table;
  table.first = 1;
  table.floor = 1e8 * negligible_tail;
  // Both hold zeros from the column `high` on.
  Matrix now(places.rows(), places.cols() + strip + 1), next = now;
  assign(View(now).col_range(0, places.cols()), places);
  const Inflows inflows = inflows_of(servers, now.cols(), rate);
  const double impatience = pool.impatience / rate;
  const double moves = real(length(servers.changes) + length(servers.restarts) + 3 * servers.states);
  const double negligible = negligible_tail * norm(places.data(), places.size()) / real(places.cols());
  const auto is_spent = [&](Int j) { return !(norm(&now(0, j), now.rows(), now.cols()) > negligible); };
  double work = 0;
  for (Int low = 0, high = places.cols();; std::swap(now, next)) {
    for (; low < high && is_spent(high - 1); --high) {
      set_zero(View(now).col_range(high - 1, 1));
      set_zero(View(next).col_range(high - 1, 1));
    }
    while (low < high && is_spent(low)) ++low;
    if (low == high) return table;
    double served = 0;
    if (low == 0) {
      for (const auto& [from, to, weight] : servers.restarts)
        served += to < servers.carriers ? weight * now(from, 0) : 0;
    } else {
      set_zero(View(now).col_range(--low, 1));
    }
    table.weights.push_back(std::max(served / rate, 0.0));
    const View from = View(now).col_range(low, high - low), to = View(next).col_range(low, high - low);
    tick(to, from.data, inflows, real(low + 1), impatience);
    work += moves * real(to.cols + strip) / 4;
    if (length(table.weights) % 16 == 0) check_progress(table, work);
  }
}

// The time until a server is free falls at rate 1, and each packet that takes a server adds the time to the
// next end of a service. Drawn as a climb at rate 1, that is a fluid queue (Asmussen and Moller, 2001), which
// returns to a height by the G of the content. With C0 the changes, C1 the restarts, and u_b(x) the density
// of climbs that have b more packets to go,
//
//     u_b' = u_b C0 + u_(b+1) C1 + w D_(b+1),    w = sum of u_b G^(b+1).
//
// A packet waits for x if its own climb starts at that height.
Table ticks_from_work(const Pool& pool, const FullServers& servers, const Matrix& filling, const Matrix& G) {
  const Int m = pool.phases(), order = G.rows(), depth = filling.rows();
  const auto by_servers = [&](auto& vector, Int b) {
    return BasicView(&vector[b * order], servers.states, m, m);
  };
  Vector falling(order), carried(order);
  const auto step = [&](const Vector& climbs, Vector& next) {
    std::fill(falling.begin(), falling.end(), 0.0);
    for (Int b = depth - 1; b >= 0; --b) {
      for (Int i = 0; i < order; ++i) carried[i] = std::exchange(falling[i], 0) + climbs[b * order + i];
      add_product(as_row(falling), as_row(carried), G);
    }
    for (const auto& [size, block] : pool.arrivals.blocks()) {
      if (size > 0) add_product(by_servers(next, size - 1), by_servers(falling, 0), block);
    }
    double starting = 0;
    for (Int b = 0; b < depth; ++b) {
      if (b + 1 < depth) add_moved(by_servers(next, b), by_servers(climbs, b + 1), servers.restarts, 1);
      starting += sum(&next[b * order], servers.carriers * m);
      add_moved(by_servers(next, b), by_servers(climbs, b), servers.changes, 1);
    }
    for (Int i = 0; i < length(next); ++i) next[i] = climbs[i] + next[i] / servers.rate;
    return starting / servers.rate;
  };
  return run_out({filling.begin(), filling.end()}, 1, step,
                 real(depth) * real(order * order + 40 * order + 200));
}

}  // namespace burstq::detail
