#pragma once

// The fate of each request of a log, first come first served.
//   A pool: request n starts at max(t_n, the earliest free time), and keeps that server for its duration
//           (Kiefer and Wolfowitz, "On the theory of queues with many servers", 1955).
//   A link: the work that packet n finds is V_n = max(V_(n-1) + size_(n-1) - rate (t_n - t_(n-1)), 0)
//           (Lindley, "The theory of queues with a single server", 1952).
// Each tells an observer served(wait, service), lost() or abandoned(), and stops early once it has seen
// enough.

#include <algorithm>
#include <vector>

#include "burstq/log_replay.hpp"
#include "simulation/servers/time_heap.hpp"
#include "simulation/servers/tournament_tree.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

void check_replay(const RequestLog& log, const Pool& pool);
void check_replay(const RequestLog& log, const Link& link);

/// An observer is told times in steps, of which so many make a unit.
inline double steps_per_unit(const RequestLog& log, const Pool& /*pool*/) {
  return log.columns().ticks_per_unit;
}
inline double steps_per_unit(const RequestLog& log, const Link& link) {
  return log.columns().ticks_per_unit * link.rate;
}

/// Calls step(i) for each request, until the observer has seen enough.
template <class Observer, class Step>
void for_each_request(const RequestLog& log, const Observer& observer, const Step& step) {
  constexpr Int stretch = 4096;
  const Int size = log.size();
  for (Int from = 0; from < size && !observer.has_seen_enough(); from += stretch) {
    check_interrupt(from + stretch);
    const Int to = std::min(from + stretch, size);
    for (Int i = from; i < to; ++i) step(i);
  }
}

/// Returns the steps from the first arrival until the last request has come and gone.
template <class Observer>
double run_log(const RequestLog& log, const Pool& pool, Observer& observer) {
  const double* const times = log.columns().times.data();
  const double* const durations = log.columns().work.data();
  const std::vector<double>& patience = log.columns().patience;
  const Int capacity = pool.capacity.value_or(log.size());
  const Int servers = std::min(pool.servers, log.size());
  const double origin = times[0];
  double last = log.span();
  TournamentTree free(servers);

  const auto serve = [&](Int i, double arrival, double start) {
    const double end = start + durations[i];
    free.replace_earliest(end);
    last = std::max(last, end);
    observer.served(start - arrival, durations[i]);
  };
  if (capacity >= log.size() && patience.empty()) {
    for_each_request(log, observer, [&](Int i) {
      const double arrival = times[i] - origin;
      serve(i, arrival, std::max(arrival, free.earliest()));
    });
    return last;
  }

  // Later arrivals cannot delay a request, so the time at which it will leave the queue is known as it joins.
  TimeHeap leaving;
  for_each_request(log, observer, [&](Int i) {
    const double arrival = times[i] - origin;
    const double start = std::max(arrival, free.earliest());
    if (start == arrival) return serve(i, arrival, start);
    const double deadline = patience.empty() ? infinity : arrival + patience[i];
    if (capacity < log.size()) {
      while (leaving.earliest() <= arrival) leaving.pop();
      if (leaving.size() >= capacity - servers) return observer.lost();
      leaving.push(std::min(start, deadline));
    }
    return start <= deadline ? serve(i, arrival, start) : observer.abandoned();
  });
  return last;
}

template <class Observer>
double run_log(const RequestLog& log, const Link& link, Observer& observer) {
  // What is left of a difference of equal amounts of work.
  constexpr double rounding = 1e-13;
  const double* const times = log.columns().times.data();
  const double* const sizes = log.columns().work.data();
  // Work is counted in what a tick sends at rate 1, so whole ticks, sizes and rates need no rounding.
  const double scale = log.columns().ticks_per_unit;
  const double rate = link.rate;
  const double room = link.buffer.value_or(infinity) * scale * (1 + rounding);
  double unsent = 0;
  double previous = times[0];
  for_each_request(log, observer, [&](Int i) {
    const double sent = rate * (times[i] - previous);
    const double size = sizes[i] * scale;
    previous = times[i];
    unsent = std::max(unsent - sent, 0.0);
    if (unsent > 0 && unsent <= rounding * sent) unsent = 0;
    if (unsent + size > room) return observer.lost();
    observer.served(unsent, size);
    unsent += size;
  });
  return rate * log.span() + unsent;
}

}  // namespace burstq::detail
