// The blocks of a sum of independent D-BMAPs (Blondia and Casals, 1992), with (x) the Kronecker product:
//
//     D_k = sum over i + j = k of A_i (x) B_j.
//
// Copies of one source are lumped by the number in each phase (Kemeny and Snell, Finite Markov Chains).

#include "arrivals/basics/lumping.hpp"

#include <algorithm>
#include <map>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr double max_phases = 2048;
constexpr double max_block_entries = 1 << 26;

/// How many copies are in each phase.
using Occupancy = std::vector<Int>;

/// Numbers the occupancies that one more copy makes. joined[j][a] is where `a` goes when the copy is in phase
/// j.
std::vector<std::vector<Int>> add_copy(std::vector<Occupancy>& occupancies, Int phases) {
  std::map<Occupancy, Int> places;
  std::vector<std::vector<Int>> joined(phases);
  std::vector<Occupancy> larger;
  for (Int j = 0; j < phases; ++j) {
    for (Occupancy occupancy : occupancies) {
      ++occupancy[j];
      const auto [place, is_new] = places.emplace(occupancy, length(larger));
      if (is_new) larger.push_back(std::move(occupancy));
      joined[j].push_back(place->second);
    }
  }
  occupancies = std::move(larger);
  return joined;
}

Int blocks_of_sum(const Blocks& first, const Blocks& second, Int most) {
  return std::min(length(first) + length(second) - 2, most) + 1;
}

}  // namespace

void check_dbmap_size(double phases, double blocks) {
  if (phases <= max_phases && phases * phases * blocks <= max_block_entries) return;
  throw LimitError(text("These arrivals need ", brief(phases), " phases and ", brief(blocks),
                        " blocks. The limits are ", max_phases, " phases and ", max_block_entries,
                        " entries. Use fewer kinds of source or fewer values, or simulate."));
}

double truncation_count(const Distribution& counts) {
  const double negligible = 1e-23 * counts.sf(1);
  Int beyond = 1;
  while (beyond < largest_count && counts.sf(beyond) > negligible) beyond *= 2;
  return real(first_where(beyond / 2, beyond - 1, [&](Int n) { return counts.sf(n) <= negligible; }));
}

double lumped_phases(Int phases, Int copies) {
  double ways = 1;
  for (Int j = 1; j < phases; ++j) ways = ways * real(copies + j) / real(j);
  return ways;
}

Blocks kronecker_convolution(const Blocks& first, const Blocks& second, Int most) {
  const Int m = first[0].rows();
  const Int n = second[0].rows();
  Blocks both(blocks_of_sum(first, second, most), Matrix(m * n, m * n));
  for (Int k = 0; k < length(first); ++k) {
    check_interrupt();
    if (is_zero(first[k])) continue;
    for (Int l = 0; l < length(second); ++l) {
      const View block = both[std::min(k + l, most)];
      for (Int entry = 0; entry < m * m; ++entry) {
        const double probability = first[k].data()[entry];
        if (probability > 0) add(block.block(entry / m * n, entry % m * n, n, n), second[l], probability);
      }
    }
  }
  return both;
}

Blocks lumped_copies(const Blocks& source, Int copies, Int most) {
  const FlushDenormals flush;
  const Int phases = source[0].rows();
  Blocks lumped{identity(1)};
  if (phases == 1) {
    for (Blocks doubled = source; copies > 0; copies /= 2) {
      if (copies % 2 == 1) lumped = kronecker_convolution(lumped, doubled, most);
      if (copies > 1) doubled = kronecker_convolution(doubled, doubled, most);
    }
    return lumped;
  }

  std::vector<Occupancy> occupancies{Occupancy(phases)};
  for (Int copy = 0; copy < copies; ++copy) {
    const auto joined = add_copy(occupancies, phases);
    const Int size = length(occupancies);
    Blocks larger(blocks_of_sum(lumped, source, most), Matrix(size, size));
    // Any way to single out one copy gives the same row, so the first way found serves.
    std::vector<bool> done(size);
    for (Int i = 0; i < phases; ++i) {
      for (Int rest = 0; rest < length(joined[i]); ++rest) {
        const Int row = joined[i][rest];
        if (done[row]) continue;
        done[row] = true;
        check_interrupt();
        for (Int move = 0; move < length(source) * phases; ++move) {
          const double probability = source[move / phases](i, move % phases);
          const std::vector<Int>& targets = joined[move % phases];
          for (Int k = 0; probability > 0 && k < length(lumped); ++k) {
            double* const to = &larger[std::min(k + move / phases, most)](row, 0);
            const double* const from = &lumped[k](rest, 0);
            for (Int b = 0; b < length(targets); ++b) to[targets[b]] += probability * from[b];
          }
        }
      }
    }
    lumped = std::move(larger);
  }
  return lumped;
}

}  // namespace burstq::detail
