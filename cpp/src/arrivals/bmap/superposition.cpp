// The superposition of independent BMAPs, whose blocks are the Kronecker sums D_b = A_b (x) I + I (x) B_b.
// Copies of one source are lumped by the number in each phase (Kemeny and Snell, Finite Markov Chains).

#include <cmath>

#include "burstq/bmap.hpp"
#include "burstq/errors.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

using Occupancy = std::vector<Int>;

/// Zero blocks for each batch size that one of the sources has.
Bmap::Blocks empty_blocks(const std::vector<Bmap>& sources, double phases) {
  Bmap::Blocks blocks;
  for (const Bmap& source : sources) {
    for (const auto& block : source.blocks()) blocks.try_emplace(block.first);
  }
  // The generator and the search for its stationary vector take as much as three more blocks.
  check_entries(
      (real(static_cast<Int>(blocks.size())) + 3) * phases * phases,
      text("A superposition with ", phases, " phases"),
      "Use fewer sources or phases; copies(n) of one source needs far fewer than n different ones.");
  for (auto& block : blocks) block.second = Matrix(std::llround(phases), std::llround(phases));
  return blocks;
}

/// Numbers every way to share `left` copies among the phases from `phase` on.
void list_occupancies(Occupancy& occupancy, Int phase, Int left, std::map<Occupancy, Int>& numbers) {
  if (phase == length(occupancy) - 1) {
    occupancy[phase] = left;
    numbers.emplace(occupancy, static_cast<Int>(numbers.size()));
    return;
  }
  for (occupancy[phase] = left; occupancy[phase] >= 0; --occupancy[phase]) {
    list_occupancies(occupancy, phase + 1, left - occupancy[phase], numbers);
  }
}

}  // namespace

Bmap Bmap::superpose(const std::vector<Bmap>& sources) {
  if (sources.empty()) throw ModelError("A superposition has no sources. Give at least one.");
  double phases = 1;
  for (const Bmap& source : sources) phases *= real(source.phases());
  Blocks blocks = empty_blocks(sources, phases);
  // The Kronecker sum: a source moves its own digit of the phase and leaves the others.
  const Int total = blocks[0].rows();
  Int stride = total;
  for (const Bmap& source : sources) {
    const Int m = source.phases();
    stride /= m;
    for (const auto& [size, block] : source.blocks()) {
      Matrix& target = blocks[size];
      for (Int from = 0; from < total; ++from) {
        const Int i = from / stride % m;
        for (Int j = 0; j < m; ++j) target(from, from + (j - i) * stride) += block(i, j);
      }
    }
  }
  return Bmap(std::move(blocks));
}

Bmap Bmap::copies(Int n) const {
  if (n < 1) throw ModelError(text("The number of copies is ", n, ". Give 1 or more."));
  const Int m = phases();
  double count = 1;
  for (Int i = 1; i < m; ++i) count = std::round(count * (real(n) + real(i)) / real(i));
  Blocks blocks = empty_blocks({*this}, count);
  std::map<Occupancy, Int> numbers;
  Occupancy occupancy(m);
  list_occupancies(occupancy, 0, n, numbers);
  for (const auto& [before, from] : numbers) {
    check_interrupt();
    for (Int i = 0; i < m; ++i) {
      for (Int j = 0; j < m && before[i] > 0; ++j) {
        occupancy = before;
        --occupancy[i];
        ++occupancy[j];
        const Int to = numbers.at(occupancy);
        for (const auto& [size, block] : blocks_) blocks[size](from, to) += real(before[i]) * block(i, j);
      }
    }
  }
  return Bmap(std::move(blocks));
}

}  // namespace burstq
