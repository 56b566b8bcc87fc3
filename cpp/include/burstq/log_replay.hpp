#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "burstq/continuous_distribution.hpp"
#include "burstq/diagnostics.hpp"

namespace burstq {

/// Requests in the order in which they came, each with its own work. Immutable, cheap to copy, and safe to
/// share between threads.
class RequestLog {
 public:
  struct Columns {
    std::vector<double> times;          ///< of the arrivals, in rising order
    std::vector<double> work;           ///< for a pool, each one's duration; for a link, its size
    std::vector<double> patience = {};  ///< for a pool, how long each will wait; empty if all wait for ever
    /// How many steps of those times make the unit of time of rates, targets and results. Whole steps, such
    /// as nanoseconds with 1e9 here, keep a departure at 0.1 + 0.2 level with an arrival at 0.3.
    double ticks_per_unit = 1;
  };

  explicit RequestLog(Columns columns);

  const Columns& columns() const { return *columns_; }
  std::int64_t size() const { return static_cast<std::int64_t>(columns_->times.size()); }
  /// From the first arrival to the last, in ticks.
  double span() const { return columns_->times.back() - columns_->times.front(); }
  double total_work() const { return total_work_; }

 private:
  std::shared_ptr<const Columns> columns_;
  double total_work_ = 0;
};

/// Servers that share one queue, first come first served.
struct Pool {
  std::int64_t servers = 1;
  std::optional<std::int64_t> capacity = std::nullopt;  ///< counts those in service
};

/// One server that sends packets in order.
struct Link {
  double rate = 1;                              ///< units of size in a unit of time
  std::optional<double> buffer = std::nullopt;  ///< bounds all that is unsent, in units of size
};

/// The distributions are those of the sample itself, so their quantiles are exact.
struct LogReplay {
  ContinuousDistribution waiting;  ///< of a request that is served, until its service starts
  ContinuousDistribution delay;    ///< waiting plus service
  double loss_ratio = 0;           ///< the share of all requests that found no room
  double abandon_ratio = 0;        ///< the share of all requests whose patience ran out
  double utilization = 0;          ///< from the first arrival until the last request has come and gone
  Diagnostics diagnostics;
};

/// Runs the log through a pool that starts empty. At one instant, a departure comes first, then the end of a
/// patience, and then the arrivals in the log's order.
LogReplay replay_pool(const RequestLog& log, const Pool& pool);

/// Runs the log through a link that starts empty. A packet is dropped whole if it and all that is still
/// unsent exceed the buffer.
LogReplay replay_link(const RequestLog& log, const Link& link);

}  // namespace burstq
