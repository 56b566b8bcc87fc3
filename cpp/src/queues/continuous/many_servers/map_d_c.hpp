#pragma once

#include <memory>

#include "burstq/continuous_queue.hpp"
#include "chains/skip_free/reflected.hpp"

namespace burstq::detail {

/// The wait in BMAP/D/c. `line` is the law of the packets waiting, with the arrival phase, and `mean` the
/// mean wait. Counts of arrivals with a probability below `negligible` are left out.
ContinuousDistribution constant_service_wait(const ContinuousQueue& queue,
                                             std::shared_ptr<const ReflectedLaw> line, double mean,
                                             double negligible);

}  // namespace burstq::detail
