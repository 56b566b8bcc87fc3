#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

#include "burstq/bmap.hpp"
#include "burstq/continuous_distribution.hpp"
#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "burstq/matrix.hpp"
#include "burstq/service_time.hpp"

namespace burstq {

struct ContinuousResult {
  Distribution content;            ///< the time average, with the packets in service
  ContinuousDistribution waiting;  ///< of a packet that is served
  ContinuousDistribution delay;    ///< waiting plus service
  double loss_ratio = 0;
  double utilization = 0;  ///< of one server
  Diagnostics diagnostics;
  double abandon_ratio = 0;  ///< the packets that run out of patience, for each packet offered
};

/// Each table has a row for each time, and the column content * phases + phase for each initial state.
struct TransientLoss {
  Matrix expected;   ///< the packets lost in (0, t]
  Matrix intensity;  ///< their rate just after t
  Matrix expected_error;
  Matrix intensity_error;
  Diagnostics diagnostics;
};

/// BMAP/G/c/N+G: equal servers that share one line, first come first served. The capacity counts the packets
/// in service, and the part of a batch that fits is accepted. A packet leaves unserved once it has waited for
/// as long as its patience.
class ContinuousQueue {
 public:
  ContinuousQueue(Bmap arrivals, ServiceTime service, std::optional<std::int64_t> capacity = std::nullopt,
                  std::int64_t servers = 1, std::optional<ServiceTime> patience = std::nullopt);

  const Bmap& arrivals() const { return arrivals_; }
  const ServiceTime& service() const { return service_; }
  std::optional<std::int64_t> capacity() const { return capacity_; }
  std::int64_t servers() const { return servers_; }
  const std::optional<ServiceTime>& patience() const { return patience_; }
  /// The work offered to each server in a unit of time.
  double load() const { return arrivals_.rate() * service_.mean() / static_cast<double>(servers_); }

  /// The steady state. Without a capacity or patience, throws UnstableQueueError unless the load is below 1.
  ContinuousResult solve() const;
  /// The losses from every initial content and phase, with a service that starts at time 0. For one
  /// server and no patience, as is the transform.
  TransientLoss transient_loss(const std::vector<double>& times) const;
  /// The Laplace transform of the expected losses, contents by phases, for Re s > 0.
  BasicMatrix<std::complex<double>> loss_transform(std::complex<double> s) const;

 private:
  Bmap arrivals_;
  ServiceTime service_;
  std::optional<std::int64_t> capacity_;
  std::int64_t servers_;
  std::optional<ServiceTime> patience_;
};

}  // namespace burstq
