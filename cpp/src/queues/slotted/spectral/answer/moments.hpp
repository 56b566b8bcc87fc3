#pragma once

#include <array>

#include "distributions/deferred.hpp"
#include "queues/slotted/spectral/boundary/boundary.hpp"

namespace burstq::detail {

/// The mean and the variance of each Quantity, in its order. One that cannot be had to ten digits is left
/// out.
std::array<Known, 5> multiplexer_moments(const Multiplexer& model, const BoundaryLaw& boundary);

}  // namespace burstq::detail
