// Checks that blocks are stochastic (P 1 = 1) or make a generator (Q 1 = 0), and repairs rounded rows.

#include "chains/finite/blocks.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The sum and the largest size of the entries in each row of some blocks.
struct RowTotals {
  Vector sums;
  Vector largest;
};

RowTotals row_totals(const std::vector<NamedBlock>& blocks) {
  const Int order = blocks.front().matrix->rows();
  RowTotals totals{Vector(order), Vector(order)};
  for (Int i = 0; i < order; ++i) {
    Sum total;
    double largest = 0;
    for (const NamedBlock& block : blocks) {
      const double* const row = &(*block.matrix)(i, 0);
      total += sum(row, order);
#pragma omp simd reduction(max : largest)
      for (Int j = 0; j < order; ++j) largest = std::max(largest, std::abs(row[j]));
    }
    totals.sums[i] = total.value();
    totals.largest[i] = largest;
  }
  return totals;
}

bool fits(double total, double wanted, double largest_entry) {
  // The slack lets in a row that misses by exactly the allowance, in decimal.
  return std::abs(total - wanted) <= rounding_allowance * largest_entry * (1 + 1e-9);
}

bool columns_fit(const std::vector<NamedBlock>& blocks, double wanted) {
  std::vector<Matrix> flipped;
  flipped.reserve(blocks.size());
  for (const NamedBlock& block : blocks) flipped.push_back(transposed(*block.matrix));
  const RowTotals totals = row_totals(named(flipped, ""));
  for (Int j = 0; j < length(totals.sums); ++j) {
    if (!fits(totals.sums[j], wanted, totals.largest[j])) return false;
  }
  return true;
}

std::string shown_row(const std::vector<NamedBlock>& blocks, Int i) {
  constexpr Int most_shown = 8;
  const Int order = blocks.front().matrix->cols();
  std::string shown;
  for (Int j = 0; j < std::min(order, most_shown); ++j) {
    double entry = 0;
    for (const NamedBlock& block : blocks) entry += (*block.matrix)(i, j);
    shown += text(j > 0 ? ", " : "", entry);
  }
  return text("[", shown, order > most_shown ? ", ...]" : "]");
}

/// The sum of each row, once all are known to be near `wanted`.
Vector checked_sums(const std::vector<NamedBlock>& blocks, double wanted, const std::string& name) {
  const RowTotals totals = row_totals(blocks);
  for (Int i = 0; i < length(totals.sums); ++i) {
    if (fits(totals.sums[i], wanted, totals.largest[i])) continue;
    const std::string remedy =
        columns_fit(blocks, wanted)
            ? text("The columns do: transpose ", blocks.size() > 1 ? "each block" : "it",
                   ", so that entry [i][j] leads from i to j.")
            : text("Correct it, or give more digits: only a miss of up to ", rounding_allowance,
                   " of the largest entry is repaired.");
    throw ModelError(text("Row ", i, " of ", name, " is ", shown_row(blocks, i), " and sums to ",
                          totals.sums[i], ". Each row must sum to ", wanted, ". ", remedy));
  }
  return totals.sums;
}

template <class Test>
void refuse_entries(const NamedBlock& block, const char* remedy, const Test& is_bad) {
  const Matrix& matrix = *block.matrix;
  for (Int i = 0; i < matrix.rows(); ++i) {
    for (Int j = 0; j < matrix.cols(); ++j) {
      if (is_bad(matrix(i, j), i == j)) {
        throw ModelError(text(block.name, "[", i, "][", j, "] is ", matrix(i, j), ". ", remedy));
      }
    }
  }
}

void check_signs(const NamedBlock& block, bool is_local_generator) {
  refuse_entries(block,
                 "Give probabilities or rates of 0 or more; only the diagonal of a generator is negative.",
                 [&](double entry, bool diagonal) { return entry < 0 && !(diagonal && is_local_generator); });
}

/// Repair leaves a miss of this size, so repairing again would only stir the last digit.
bool is_exact(double total, double wanted, Int order) {
  return std::abs(total - wanted) <= wanted * epsilon * (4 + std::sqrt(real(order)));
}

/// A row's sum to the last digit. The quick sum of a long row can miss by more than a repair does.
double careful_sum(const std::vector<NamedBlock>& blocks, Int i) {
  Sum total;
  for (const NamedBlock& block : blocks) {
    for (Int j = 0; j < block.matrix->cols(); ++j) total += (*block.matrix)(i, j);
  }
  return total.value();
}

}  // namespace

std::vector<NamedBlock> named(std::vector<Matrix>& blocks, const std::string& name) {
  if (blocks.empty()) throw ModelError(text(name, " is empty. Give at least one square block."));
  std::vector<NamedBlock> list;
  list.reserve(blocks.size());
  for (Matrix& block : blocks) list.push_back({&block, name + "[" + std::to_string(list.size()) + "]"});
  return list;
}

void check_shapes(const std::vector<NamedBlock>& blocks) {
  const Int order = blocks.front().matrix->rows();
  for (const NamedBlock& block : blocks) {
    const Int rows = block.matrix->rows();
    if (rows == 0 || rows != block.matrix->cols()) {
      throw ModelError(text(block.name, " is ", rows, " by ", block.matrix->cols(),
                            ". Give a square matrix with at least one row."));
    }
    if (rows != order) {
      throw ModelError(text(block.name, " is ", rows, " by ", rows, " and ", blocks.front().name, " is ",
                            order, " by ", order, ". Give blocks of one size."));
    }
    refuse_entries(block, "Give finite numbers.", [](double entry, bool) { return !std::isfinite(entry); });
  }
}

bool has_negative_diagonal(const Matrix& block) {
  for (Int i = 0; i < std::min(block.rows(), block.cols()); ++i) {
    if (block(i, i) < 0) return true;
  }
  return false;
}

void repair_probabilities(const std::vector<NamedBlock>& blocks, const std::string& name) {
  check_shapes(blocks);
  for (const NamedBlock& block : blocks) check_signs(block, false);
  const Vector sums = checked_sums(blocks, 1, name);
  const Int order = length(sums);
  for (Int i = 0; i < order; ++i) {
    if (is_exact(sums[i], 1, order)) continue;
    // A repaired row is left alone the next time, so that a stored model loads to the same bits.
    const double total = careful_sum(blocks, i);
    if (is_exact(total, 1, order)) continue;
    for (const NamedBlock& block : blocks) scale(&(*block.matrix)(i, 0), 1 / total, order);
  }
}

void repair_generator(const std::vector<NamedBlock>& blocks, Int local, const std::string& name) {
  check_shapes(blocks);
  for (Int k = 0; k < length(blocks); ++k) check_signs(blocks[k], k == local);
  const Int order = length(checked_sums(blocks, 0, name));
  Matrix& diagonal = *blocks[local].matrix;
  for (Int i = 0; i < order; ++i) diagonal(i, i) = 0;
  const Vector leaving = row_totals(blocks).sums;
  for (Int i = 0; i < order; ++i) diagonal(i, i) -= leaving[i];
}

bool repair_chain(const std::vector<NamedBlock>& blocks, Int local, const std::string& name) {
  bool generator = local < length(blocks) && has_negative_diagonal(*blocks[local].matrix);
  if (generator) {
    // Probabilities with a stray minus sign should hear of that, and not of their row sums.
    check_shapes(blocks);
    const Vector sums = row_totals(blocks).sums;
    generator = !std::all_of(sums.begin(), sums.end(), [](double total) { return fits(total, 1, 1); });
  }
  generator ? repair_generator(blocks, local, name) : repair_probabilities(blocks, name);
  return generator;
}

Vector row_scales(const std::vector<NamedBlock>& blocks) { return row_totals(blocks).largest; }

void repair_substitute(const NamedBlock& block, const Matrix& usual, const Vector& row_scales, bool rates) {
  check_signs(block, rates);
  const RowTotals totals = row_totals({block});
  const Vector wanted = row_sums(usual);
  const Int order = usual.rows();
  for (Int i = 0; i < order; ++i) {
    const double total = totals.sums[i];
    if (!fits(total, wanted[i], std::max(totals.largest[i], row_scales[i]))) {
      throw ModelError(text("Row ", i, " of ", block.name, " is ", shown_row({block}, i), " and sums to ",
                            total, ". The other blocks of its level leave ", wanted[i],
                            " for it. Correct it, and check ", "that entry [i][j] leads from i to j."));
    }
    double* const row = &(*block.matrix)(i, 0);
    if (rates) {
      row[i] = 0;
      row[i] = wanted[i] - sum(row, order);
    } else if (total == 0) {
      std::copy_n(&usual(i, 0), order, row);
    } else if (!is_exact(total, wanted[i], order)) {
      scale(row, wanted[i] / total, order);
    }
  }
}

}  // namespace burstq::detail
