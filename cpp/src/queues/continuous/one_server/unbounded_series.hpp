// The moments of BMAP/G/1 without a capacity, from Taylor series of its transforms. They need no more of the
// service time than integrals over it, so a slow tail is taken whole.

#pragma once

#include "burstq/continuous_queue.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// How the queue empties.
struct EmptyLevel {
  Vector empty;  ///< P(content = 0, phase)
  Matrix G;      ///< the change of phase while the content falls by one
};

/// E[waiting^order].
double waiting_moment(const ContinuousQueue& queue, const EmptyLevel& empty_level, int order);

/// E[content^order].
double content_moment(const ContinuousQueue& queue, const EmptyLevel& empty_level, int order);

}  // namespace burstq::detail
