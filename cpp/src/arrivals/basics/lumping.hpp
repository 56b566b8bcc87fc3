#pragma once

// Builds the blocks of D-BMAPs from others. Counts above `most` are held at `most`.

#include <vector>

#include "burstq/distribution.hpp"
#include "burstq/matrix.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

using Blocks = std::vector<Matrix>;

/// Throws LimitError if a D-BMAP of so many phases and blocks is too large to solve.
void check_dbmap_size(double phases, double blocks);

/// About the largest count that the block solver keeps of this law.
double truncation_count(const Distribution& counts);

/// The ways to put `copies` sources into `phases` phases.
double lumped_phases(Int phases, Int copies);

/// Independent copies, with a phase for each number of copies in each of the source's phases.
Blocks lumped_copies(const Blocks& source, Int copies, Int most);

/// Two independent sources, with a phase for each pair.
Blocks kronecker_convolution(const Blocks& first, const Blocks& second, Int most);

}  // namespace burstq::detail
