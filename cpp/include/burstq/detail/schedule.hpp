// The replay of a pool whose servers follow the clock. It serves the plans in Python, and is no part of the
// interface.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "burstq/log_replay.hpp"

namespace burstq::detail {

/// The periods follow each other in a cycle. Times are in the log's ticks.
struct Schedule {
  std::vector<std::int64_t> servers;  ///< in each period: 0 or more, and not 0 in all
  double period = 1;
  double phase = 0;  ///< how far into the cycle the log's time 0 lies
  std::optional<std::int64_t> capacity = std::nullopt;
  bool has_queue = true;
};

/// The fates of the requests, by the period in which they came. The late are among the served.
struct PeriodCounts {
  std::vector<std::int64_t> served, late, lost, abandoned;
};

/// When the servers fall, those at work finish: a request starts only when fewer are in service than the
/// period allows. It is late if it waits longer than `waiting`, in the log's unit of time.
PeriodCounts replay_schedule(const RequestLog& log, const Schedule& schedule, double waiting);

}  // namespace burstq::detail
