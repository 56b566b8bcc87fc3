#pragma once

#include <string>

#include "burstq/regeneration.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq {

/// Zero-regenerative arrivals at one server, with one-slot service and no capacity. The distributions of the
/// result know their mean and variance, which may be infinite, and throw UnsupportedModelError for the rest.
SlottedResult solve_moments(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// The same for a process that is known only by its description.
SlottedResult solve_moments(const Regeneration& arrivals, const SlottedQueue& queue);

/// For a caller that picks the method itself. Throws UnsupportedModelError if the arrivals have no finite
/// D-BMAP, or if solve_matrix_analytic would be slow where solve_moments fits.
void check_blocks_are_worthwhile(const SlottedArrivals& arrivals, const SlottedQueue& queue);

/// Answers every question beyond its mean and variance with an UnsupportedModelError that says `refusal`.
Distribution moments_only(double mean, double var, std::string refusal);

}  // namespace burstq
