#pragma once

#include <optional>

#include "queues/slotted/spectral/answer/pole.hpp"

namespace burstq::detail {

/// The table of one quantity, from its pgf. It goes on geometrically if it could be followed all the way into
/// its tail, and otherwise ends at a `floor`. Nothing if that takes more than `most_effort` multiplications,
/// or if even the large probabilities are in doubt.
std::optional<Table> invert(const Multiplexer& model, const BoundaryLaw& boundary, Quantity quantity,
                            const Pole& pole, double most_effort);

}  // namespace burstq::detail
