#pragma once

// The multiplexer: N equal two-state D-BMAP sources at one server, with any service law and no capacity.
// `arrivals` is a Superposition of the copies of one Dbmap, or that Dbmap alone.

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// The exact answer, by the eigen-decomposition of the source's pgf matrix. Throws UnsupportedModelError for
/// any other queue and for a degenerate source, which solve_matrix_analytic takes.
SlottedResult solve_spectral(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// The same formulas, as if an empty queue said no more about the sources than a slot without arrivals does.
/// The time does not grow with N.
SlottedResult solve_approximate(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq
