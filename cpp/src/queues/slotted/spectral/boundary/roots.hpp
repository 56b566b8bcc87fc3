#pragma once

#include <vector>

#include "queues/slotted/spectral/model/model.hpp"

namespace burstq::detail {

/// The roots (3.31) of z = S(A(z)) inside the unit disk, for the modes 1, ..., N. With a positive second
/// eigenvalue they are real and decreasing. Throws UnsupportedModelError for any other source.
std::vector<DoubleDouble> inner_roots(const Multiplexer& model);

}  // namespace burstq::detail
