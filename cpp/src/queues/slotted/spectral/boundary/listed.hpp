#pragma once

#include <memory>
#include <vector>

#include "queues/slotted/spectral/boundary/boundary.hpp"

namespace burstq::detail {

/// The boundary with these probabilities for l = 0, ..., N, each within its error. Null if they cannot be
/// right: if one is negative, or more than the sources alone allow.
std::unique_ptr<const BoundaryLaw> listed_boundary(const Multiplexer& model,
                                                   const std::vector<DoubleDouble>& shares, Vector errors);

}  // namespace burstq::detail
