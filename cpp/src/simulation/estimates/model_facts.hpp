#pragma once

#include <optional>

#include "burstq/continuous_queue.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// What is known of a queue without running it. A run cannot tell what it has not met, but the model can.
struct ModelFacts {
  const char* unit = "";  ///< of the run's length
  bool bounded = false;
  bool sends = false;    ///< whether a count can be positive
  bool removes = false;  ///< whether a count can be negative
  double load = 0;
  double rate = 0;
  double speed = 0;        ///< the packets that the servers can finish in a unit of time
  double service_scv = 0;  ///< the variance of a service over its squared mean
  /// The time in which the services under way give one independent observation; 0 with one server.
  double service_memory = 0;
  double spare_servers = 0;  ///< those that the load does not need
  std::optional<ContinuousDistribution> patience;
  double room = infinity;  ///< the places for packets that wait
  /// The variance of the packets in a long time, over that time, where it is within reach.
  std::optional<double> variance_rate;
  /// The rate of the packets by which single counts or batches pass the greatest content of the run.
  double beyond_peak = 0;
  /// The variance of the mean content over a time, times that time, relative to its square; 0 if not known.
  double content_scatter = 0;
  double source_memory = 0;  ///< the slots in which the counts give one independent observation, if known
  bool infinite_count_variance = false;  ///< whether one slot's count has an infinite variance
  /// The least order whose moment is infinite: of a service, and of a count. Looked for up to 3.
  double service_order = infinity;
  double count_order = infinity;

  /// The time in which the queue gives one independent observation; 0 where that is not known.
  double relaxation_time() const;
};

/// `peak` is the greatest content that a run has seen.
ModelFacts facts_of(const SlottedArrivals& arrivals, const SlottedQueue& queue, double peak);
ModelFacts facts_of(const ContinuousQueue& queue, double peak);

}  // namespace burstq::detail
