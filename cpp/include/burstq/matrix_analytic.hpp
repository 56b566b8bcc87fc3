#pragma once

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// Any arrivals that reduce to a D-BMAP, with any capacity: any servers with one-slot service, or one server
/// with any service. DAR(1) with one-slot service takes the DAR papers' embedded chain, which allows negative
/// counts.
SlottedResult solve_matrix_analytic(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq
