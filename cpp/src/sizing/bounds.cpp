#include "sizing/bounds.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arrivals/basics/lumping.hpp"
#include "burstq/dbmap.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"

namespace burstq::detail::sizing {
namespace {

constexpr Int most_listed_servers = 1'000'000;
// With fewer phases together a solve is as quick as the bound, and tells the search more.
constexpr double costly_phases = 25;
constexpr Int most_source_phases = 12;
constexpr int tilts = 48;
constexpr double least_tilt = 1e-7, greatest_tilt = 30;

/// One number for each window of 1, 2, 4, ... slots.
using Windows = std::array<double, 50>;

/// The logarithm of the sum of exp(term(i)) over i < count.
template <class Term>
double log_sum(Int count, const Term& term) {
  double top = -infinity;
  for (Int i = 0; i < count; ++i) top = std::max(top, term(i));
  if (std::isinf(top)) return top;
  double sum = 0;
  for (Int i = 0; i < count; ++i) {
    if (const double below = term(i) - top; below > -40) sum += std::exp(below);
  }
  return top + std::log(sum);
}

/// log E exp(tilt * the packets of a window). The matrix of a window is the square of the last one's.
Windows cumulants_of(const Dbmap& source, double tilt) {
  const Int m = source.phases();
  std::vector<double> start = source.stationary();
  for (double& chance : start) chance = std::log(chance);
  Matrix power(m, m), square(m, m);
  for (Int k = 0; k < m * m; ++k) {
    power.data()[k] = log_sum(length(source.blocks()), [&](Int count) {
      return std::log(source.blocks()[count].data()[k]) + tilt * real(count);
    });
  }
  Windows cumulants{};
  for (double& cumulant : cumulants) {
    cumulant = log_sum(m * m, [&](Int k) { return start[k / m] + power.data()[k]; });
    for (Int i = 0; i < m; ++i) {
      for (Int j = 0; j < m; ++j) square(i, j) = log_sum(m, [&](Int k) { return power(i, k) + power(k, j); });
    }
    std::swap(power, square);
  }
  return cumulants;
}

bool are_many_small_chains(const std::vector<SlottedArrivals::Source>& sources) {
  double phases = 1;
  for (const auto& [source, copies] : sources) {
    const Dbmap* const chain = source->markov_chain();
    if (chain == nullptr || chain->phases() > most_source_phases) return false;
    phases *= lumped_phases(chain->phases(), copies);
  }
  return phases >= costly_phases;
}

}  // namespace

// A packet waits only in a slot whose content passes the servers s. Such a slot with a count x < s drains s -
// x, and all slots together drain E(X - s)^+. A run's count is independent of the backlog that it finds, so
// runs of low counts drain the most, and Chebyshev's sum inequality bounds the slots and their packets.
double dar_waiting_bound(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  const Int servers = queue.servers;
  if (queue.capacity || queue.service.support().second > 1 || servers > most_listed_servers) return 1;
  const double rate = arrivals.rate();
  if (!arrivals.repeat_probability() || arrivals.count_range().first < 0 || rate <= 0) return 1;
  const Distribution law = arrivals.marginal();
  Sum served, below, slots, packets;
  for (Int count = 0; count < servers; ++count) {
    check_interrupt(count);
    const double chance = law.pmf(count);
    served += law.sf(count);
    below += chance;
    slots += chance / real(servers - count);
    packets += chance / real(servers - count) * real(count);
  }
  // The last term covers the rounding of the difference.
  const double excess = std::max(rate - served.value(), 0.0) + 1e-12 * rate;
  const double draining = excess / below.value(), level = law.pmf(servers), above = law.sf(servers);
  const double backlogged = (above + draining * slots.value()) / (1 - level);
  return (excess + real(servers) * (above + level * backlogged) + draining * packets.value()) / rate;
}

// Without a capacity, the content is the most by which the packets of the last t slots pass the service of
// t - 1. Chernoff's inequality bounds that for each doubling of t, so it says nothing above load 1/2.
double chernoff_overflow_bound(const SlottedArrivals& arrivals, const SlottedQueue& queue, double places) {
  const double longest = queue.service.support().second, servers = real(queue.servers),
               rate = arrivals.rate();
  if ((longest > 1 && servers > 1) || !(rate > 0 && rate * longest < servers / 2)) return 1;
  const auto sources = arrivals.sources();
  if (!are_many_small_chains(sources)) return 1;

  Windows logs{};
  logs.fill(infinity);
  const auto windows = static_cast<int>(logs.size());
  for (int step = 0; step < tilts; ++step) {
    check_interrupt();
    const double tilt = least_tilt * std::pow(greatest_tilt / least_tilt, step / (tilts - 1.0));
    Windows cumulants{};
    for (const auto& [source, copies] : sources) {
      const Windows own = cumulants_of(*source->markov_chain(), tilt);
      for (int j = 0; j < windows; ++j) cumulants[j] += real(copies) * own[j];
    }
    for (int j = 0; j < windows; ++j) {
      const double room =
          std::min(places, real(largest_count)) + servers * std::floor(std::ldexp(0.5, j) / longest);
      // x^+ <= exp(tilt x - 1) / tilt
      logs[j] = std::min(logs[j], cumulants[j] - tilt * room - 1 - std::log(tilt));
    }
  }
  if (logs.back() > -1e3) return 1;  // longer windows still matter
  return std::exp(std::min(log_sum(windows, [&](Int j) { return logs[j]; }) - std::log(rate), 0.0));
}

}  // namespace burstq::detail::sizing
