// What sizing needs to know of the methods for continuous time.

#pragma once

#include "burstq/continuous_queue.hpp"

namespace burstq::detail {

/// As "auto", but without the methods that fit a law to the service.
ContinuousResult solve_exactly(const ContinuousQueue& queue);

/// Whether the method that gave this result of `solve` is an exact one.
bool is_exact(const ContinuousResult& result);

}  // namespace burstq::detail
