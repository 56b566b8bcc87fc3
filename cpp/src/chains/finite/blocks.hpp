// The checks that every model made of blocks shares. Each throws ModelError.

#pragma once

#include <string>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// One of the blocks that together hold all the moves out of a level.
struct NamedBlock {
  Matrix* matrix;
  std::string name;  ///< as the user wrote it: "A[2]"
};

/// name[0], name[1], ...; there must be at least one.
std::vector<NamedBlock> named(std::vector<Matrix>& blocks, const std::string& name);

/// Each block must be square, finite and of the same order as the first.
void check_shapes(const std::vector<NamedBlock>& blocks);

bool has_negative_diagonal(const Matrix& block);

/// Checks the shapes, that no entry is negative, and that the rows of the blocks' sum, which messages call
/// `name`, sum to 1. Rounded rows are scaled; blocks that were repaired once are not changed again.
void repair_probabilities(const std::vector<NamedBlock>& blocks, const std::string& name);

/// The same for rates, whose rows sum to 0. The diagonal of blocks[local] is negative, and takes the repair.
void repair_generator(const std::vector<NamedBlock>& blocks, Int local, const std::string& name);

/// Whichever of the two the blocks call for: a generator is known by the negative diagonal of blocks[local].
/// Returns true for a generator.
bool repair_chain(const std::vector<NamedBlock>& blocks, Int local, const std::string& name);

/// Checks a block that takes the place of `usual` in a chain that is already repaired, and gives it the same
/// row sums. `row_scales` is the largest entry of each row in the rest of the chain. With `rates` it is the
/// local block of a generator, whose diagonal takes the repair.
void repair_substitute(const NamedBlock& block, const Matrix& usual, const Vector& row_scales, bool rates);

/// The largest size of an entry in each row of the blocks.
Vector row_scales(const std::vector<NamedBlock>& blocks);

}  // namespace burstq::detail
