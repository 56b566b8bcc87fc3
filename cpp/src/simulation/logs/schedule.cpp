// A pool with c(t) servers, first come first served: request n starts at the first t from its arrival, and
// from the start before it, at which fewer than c(t) are in service. Nobody is interrupted.

#include "burstq/detail/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "simulation/servers/time_heap.hpp"
#include "support/interrupt.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The period of a time that never goes back.
class PeriodClock {
 public:
  explicit PeriodClock(const Schedule& schedule) : schedule_(schedule) {}

  Int period_at(double time) {
    if (time >= end_) {
      const double passed = std::floor((time + schedule_.phase) / schedule_.period);
      const double periods = real(length(schedule_.servers));
      period_ = static_cast<Int>(passed - periods * std::floor(passed / periods));
      end_ = (passed + 1) * schedule_.period - schedule_.phase;
      if (!(end_ > time)) throw LimitError("The log is too long for periods so short. Check its units.");
    }
    return period_;
  }
  double end() const { return end_; }

 private:
  const Schedule& schedule_;
  Int period_ = 0;
  double end_ = -infinity;
};

}  // namespace

PeriodCounts replay_schedule(const RequestLog& log, const Schedule& schedule, double waiting) {
  const std::vector<Int>& servers = schedule.servers;
  if (servers.empty() || *std::max_element(servers.begin(), servers.end()) < 1 || !(schedule.period > 0)) {
    throw ModelError("The schedule has no server at any time. Give at least one.");
  }
  const auto& [times, durations, patience, ticks_per_unit] = log.columns();
  const double longest = waiting * ticks_per_unit * (1 + same_time);
  const std::vector<Int> zeros(servers.size());
  PeriodCounts counts{zeros, zeros, zeros, zeros};
  PeriodClock arrivals(schedule);
  PeriodClock starts(schedule);
  TimeHeap in_service;
  TimeHeap present;
  double start = times[0];
  for (Int i = 0; i < log.size(); ++i) {
    check_interrupt(i + 1);
    const double arrival = times[i];
    const Int period = arrivals.period_at(arrival);
    for (start = std::max(start, arrival);; start = std::min(in_service.earliest(), starts.end())) {
      while (in_service.earliest() <= start) in_service.pop();
      if (in_service.size() < servers[starts.period_at(start)]) break;
      if (start > arrival + 1e3 * schedule.period) check_interrupt();
    }
    while (present.earliest() <= arrival) present.pop();
    if ((schedule.capacity && present.size() >= *schedule.capacity) ||
        (!schedule.has_queue && start > arrival)) {
      ++counts.lost[period];
      continue;
    }
    const bool gives_up = !patience.empty() && start > arrival + patience[i];
    if (schedule.capacity) present.push(gives_up ? arrival + patience[i] : start + durations[i]);
    if (gives_up) {
      ++counts.abandoned[period];
      continue;
    }
    in_service.push(start + durations[i]);
    ++counts.served[period];
    counts.late[period] += start - arrival > longest ? 1 : 0;
  }
  return counts;
}

}  // namespace burstq::detail
