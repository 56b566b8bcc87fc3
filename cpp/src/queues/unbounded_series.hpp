// The moments of BMAP/G/1 without a capacity, from Taylor series of its transforms. They need no more of the
// service time than integrals over it, so a slow tail is taken whole. `empty` is P(content = 0, phase).

#pragma once

#include "burstq/continuous_queue.hpp"
#include "numerics/dense.hpp"

namespace burstq::detail {

/// E[waiting^order].
double waiting_moment(const ContinuousQueue& queue, const Vector& empty, int order);

/// E[content^order].
double content_moment(const ContinuousQueue& queue, const Vector& empty, int order);

}  // namespace burstq::detail
