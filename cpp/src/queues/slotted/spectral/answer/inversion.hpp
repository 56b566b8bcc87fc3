#pragma once

#include <optional>

#include "queues/slotted/spectral/answer/pole.hpp"

namespace burstq::detail {

/// The tail probabilities down to which every slotted answer is promised, and one with a geometric tail.
constexpr double promised_depth = 1e-9;
constexpr double geometric_depth = 1e-12;

/// The table of one quantity, from its pgf. It goes on geometrically if it could be followed all the way into
/// its tail, and otherwise ends at a `floor`. Nothing if that takes more than `most_effort` multiplications,
/// or if even the large probabilities are in doubt.
std::optional<Table> invert(const Multiplexer& model, const BoundaryLaw& boundary, Quantity quantity,
                            const Pole& pole, double most_effort);

}  // namespace burstq::detail
