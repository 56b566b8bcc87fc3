// A D-BMAP is zero-regenerative if an empty slot leads to the same law of the phase from every phase. Phases
// that give the same future count as one, so all start in one class, and a class is split only where its
// phases are seen to differ. That is the coarsest lumping of the chain, by partition refinement.

#include "arrivals/regeneration/zero_regenerative.hpp"

#include <cmath>
#include <optional>

#include "burstq/errors.hpp"
#include "numerics/linear/dense.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Relative, for the rarest moves may be those that matter.
bool agree(double a, double b) { return std::abs(a - b) <= 1e-12 * std::max(a, b) + 1e-300; }

/// Two rows that are not in proportion, if there are any.
std::optional<std::pair<Int, Int>> rows_that_differ(ConstView silent) {
  const Vector chances = row_sums(silent);
  const Int usual = std::max_element(chances.begin(), chances.end()) - chances.begin();
  for (Int i = 0; i < silent.rows; ++i) {
    for (Int j = 0; chances[i] > 0 && j < silent.cols; ++j) {
      if (!agree(silent(i, j) / chances[i], silent(usual, j) / chances[usual])) return std::minmax(i, usual);
    }
  }
  return std::nullopt;
}

/// For each phase, the probability of each count together with a move into each class.
Matrix moves_into(const std::vector<Int>& class_of, Int classes, const Blocks& blocks,
                  const std::vector<Int>& phases) {
  Matrix moves(length(phases), length(blocks) * classes);
  for (Int i = 0; i < length(phases); ++i) {
    check_interrupt();
    for (Int k = 0; k < length(blocks); ++k) {
      for (Int j = 0; j < length(phases); ++j)
        moves(i, k * classes + class_of[j]) += blocks[k](phases[i], phases[j]);
    }
  }
  return moves;
}

/// Puts phases in one class if they were so before and have the same moves. Returns the number of classes.
Int split(std::vector<Int>& class_of, ConstView moves) {
  const std::vector<Int> before = class_of;
  std::vector<Int> firsts;
  for (Int i = 0; i < moves.rows; ++i) {
    const auto is_alike = [&](Int first) {
      return before[first] == before[i] &&
             std::equal(moves.row(i), moves.row(i + 1), moves.row(first), agree);
    };
    class_of[i] = std::find_if(firsts.begin(), firsts.end(), is_alike) - firsts.begin();
    if (class_of[i] == length(firsts)) firsts.push_back(i);
  }
  return length(firsts);
}

}  // namespace

void require_zero_regenerative(const Blocks& blocks, const std::vector<Int>& phases) {
  const Matrix silent = submatrix(blocks[0], phases, phases);
  if (is_zero(silent))
    throw UnsupportedModelError("The arrivals are not zero-regenerative: no slot is empty.");
  if (!rows_that_differ(silent)) return;

  std::vector<Int> class_of(phases.size());
  for (Int classes = 1, before = 0; classes > before;) {
    const Matrix moves = moves_into(class_of, classes, blocks, phases);
    if (const auto rows = rows_that_differ(ConstView(moves).col_range(0, classes))) {
      throw UnsupportedModelError(text(
          "The arrivals are not zero-regenerative: after an empty slot, the future of a D-BMAP depends on "
          "whether that slot began in phase ",
          phases[rows->first], " or in phase ", phases[rows->second], "."));
    }
    before = classes;
    classes = split(class_of, moves);
  }
}

}  // namespace burstq::detail
