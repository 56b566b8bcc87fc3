// The level-dependent QBD as a user gives it: the checks of its blocks, and one sweep to the last level.

#include <cmath>

#include "burstq/chains.hpp"
#include "burstq/errors.hpp"
#include "burstq/level_dependent.hpp"
#include "chains/finite/blocks.hpp"
#include "chains/finite/stationary.hpp"
#include "chains/level_dependent/level_law.hpp"
#include "chains/level_dependent/sweep.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "support/rounding.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::chains {
namespace {

using namespace detail;

void check_count(const char* name, const std::vector<Matrix>& blocks, Int levels, Int wanted,
                 const char* rule) {
  if (length(blocks) == wanted) return;
  throw ModelError(text(name, " has ", blocks.size(), " blocks and local has ", levels, ". Give ", name, " ",
                        wanted, ": ", rule));
}

void check_block(const NamedBlock& block, Int rows, Int cols, bool has_rates_of_leaving) {
  const Matrix& matrix = *block.matrix;
  if (rows == 0 || matrix.rows() != rows || matrix.cols() != cols) {
    throw ModelError(text(block.name, " is ", matrix.rows(), " by ", matrix.cols(),
                          ". Give a row for each phase of the level that it ",
                          "leaves, and a column for each of the one that it enters: ", std::max<Int>(rows, 1),
                          " by ", std::max<Int>(cols, 1), "."));
  }
  for (Int i = 0; i < rows; ++i) {
    for (Int j = 0; j < cols; ++j) {
      if (std::isfinite(matrix(i, j)) && (matrix(i, j) >= 0 || (i == j && has_rates_of_leaving))) continue;
      throw ModelError(text(block.name, "[", i, "][", j, "] is ", matrix(i, j),
                            ". Give finite probabilities or rates of 0 or more; ",
                            "only the diagonal of a generator is negative."));
    }
  }
}

/// Clears the noise of complements, beside the largest entry out of each state.
void clear_level_noise(std::vector<Matrix>& down, std::vector<Matrix>& local, std::vector<Matrix>& up) {
  for (Int n = 0; n < length(local); ++n) {
    std::vector<Matrix*> blocks{&local[n]};
    if (n > 0) blocks.push_back(&down[n - 1]);
    if (n < length(up)) blocks.push_back(&up[n]);
    for (Int i = 0; i < local[n].rows(); ++i) {
      double largest = 0;
      for (const Matrix* block : blocks) {
        for (Int j = 0; i < block->rows() && j < block->cols(); ++j)
          largest = std::max(largest, std::abs((*block)(i, j)));
      }
      for (Matrix* block : blocks) {
        if (i < block->rows() && largest < infinity)
          clear_negative_noise(block->data() + i * block->cols(), block->cols(), largest);
      }
    }
  }
}

/// The blocks out of one level, with the local one first. The first notable repair is noted in `finding`.
void repair_rows(const std::vector<NamedBlock>& blocks, bool is_generator, std::string& finding) {
  const double wanted = is_generator ? 0 : 1;
  Matrix& local = *blocks.front().matrix;
  for (Int i = 0; i < local.rows(); ++i) {
    Sum total;
    double largest = 0;
    Vector row;
    for (const NamedBlock& block : blocks) {
      for (Int j = 0; j < block.matrix->cols(); ++j) {
        total += row.emplace_back((*block.matrix)(i, j));
        largest = std::max(largest, std::abs((*block.matrix)(i, j)));
      }
    }
    const double miss = total.value() - wanted;
    if (const Miss verdict = judge_miss(row, std::abs(miss), is_generator ? largest : 1);
        verdict != Miss::harmless) {
      std::string names;
      for (const NamedBlock& block : blocks) names += (names.empty() ? "" : " + ") + block.name;
      const std::string found = text("Row ", i, " of ", names, " sums to ", total.value());
      if (verdict == Miss::mistake) {
        throw ModelError(
            text(found, ". The moves out of a state must sum to ", wanted,
                 ". Check that down[n] leads from level n + 1 to level n, and entry [i][j] from i to j."));
      }
      if (finding.empty()) finding = found;
    }
    // A repaired row is left alone the next time.
    if (std::abs(miss) <= 4 * epsilon * (is_generator ? largest : 1)) continue;
    if (is_generator) {
      local(i, i) -= miss;
      continue;
    }
    for (const NamedBlock& block : blocks)
      scale(&(*block.matrix)(i, 0), 1 / total.value(), block.matrix->cols());
  }
}

}  // namespace

LevelDependentQBD::LevelDependentQBD(std::vector<Matrix> down, std::vector<Matrix> local,
                                     std::vector<Matrix> up, bool repeats)
    : down_(std::move(down)), local_(std::move(local)), up_(std::move(up)) {
  const Int levels = length(local_);
  if (levels < (repeats ? 2 : 1)) {
    throw ModelError(text("local has ", levels, " blocks. Give one for each level, from level 0",
                          repeats ? " to the one that repeats." : "."));
  }
  check_count("down", down_, levels, levels - 1, "one for each level but level 0.");
  check_count("up", up_, levels, repeats ? levels : levels - 1,
              "one for each level but the last, and for that too if it repeats.");
  const auto phases = [&](Int level) { return local_[std::min(level, levels - 1)].rows(); };
  if (repeats && phases(levels - 2) != phases(levels - 1)) {
    throw ModelError(text("The last level has ", phases(levels - 1), " phases and the one before it ",
                          phases(levels - 2), ", so its block down cannot repeat. Give one more level."));
  }
  clear_level_noise(down_, local_, up_);
  // The generator of a single state has no negative entry to be known by.
  const bool is_generator =
      std::any_of(local_.begin(), local_.end(), has_negative_diagonal) || (levels == 1 && is_zero(local_[0]));
  std::string finding;
  for (Int n = 0; n < levels; ++n) {
    std::vector<NamedBlock> blocks;
    const auto take = [&](const char* name, std::vector<Matrix>& list, Int index, Int target) {
      blocks.push_back({&list[index], name + ("[" + std::to_string(index) + "]")});
      check_block(blocks.back(), phases(n), phases(target), target == n);
    };
    take("local", local_, n, n);
    if (n > 0) take("down", down_, n - 1, n - 1);
    if (n < length(up_)) take("up", up_, n, n + 1);
    repair_rows(blocks, is_generator, finding);
  }
  if (!finding.empty())
    warn_of_repair(finding, is_generator ? "the diagonal is corrected" : "each row is scaled");
}

LevelDependentSolution LevelDependentQBD::solve() const {
  const Int last = length(local_) - 1;
  LevelChain chain;
  chain.states = [&](Int level) { return local_[std::min(level, last)].rows(); };
  chain.fill = [&](Int level, View down, View onward) {
    if (level > 0) assign(down, down_[level - 1]);
    assign(onward.col_range(0, onward.rows), local_[level]);
    if (level < length(up_)) assign(onward.col_range(onward.rows, up_[level].cols()), up_[level]);
  };
  LevelSweep sweep(std::move(chain));
  try {
    sweep.advance_to(last);
  } catch (const ConvergenceError&) {
    throw ModelError(text("From some phase of level ", sweep.level(), " the chain never gets to level ",
                          sweep.level() + 1, ". End the chain at level ", sweep.level(), ", or correct up[",
                          sweep.level(), "]."));
  }
  const std::vector<Matrix> censored = sweep.blocks();
  Diagnostics diagnostics{"level reduction", last + 1, 0, 0, {}};
  std::shared_ptr<const Levels> above;
  if (repeats()) {
    SteadyState state = solve_mg1({down_.back(), local_.back(), up_.back()}, {censored, {}});
    above = std::move(state.levels);
    diagnostics.residual = state.diagnostics.residual;
    diagnostics.warnings = std::move(state.diagnostics.warnings);
  }
  auto given = std::make_shared<const LevelVectors>(
      above ? sweep.descend(above->boundary(), sum(above->moment(0)))
            : sweep.descend(
                  stationary_vector(censored[0], "The chain, watched in the phases of its last level,")));
  // What crosses between two levels upwards comes back down.
  for (Int n = 0; n < last; ++n) {
    const double rising = dot(given->at(n), row_sums(up_[n]).data(), given->states(n));
    const double falling = dot(given->at(n + 1), row_sums(down_[n]).data(), given->states(n + 1));
    if (std::min(rising, falling) > 1e50 * underflow_floor)
      diagnostics.residual = std::max(diagnostics.residual, std::abs(falling / rising - 1));
  }
  return {std::move(given), std::move(above), std::move(diagnostics)};
}

LevelDependentSolution::LevelDependentSolution(std::shared_ptr<const LevelVectors> given,
                                               std::shared_ptr<const Levels> above, Diagnostics diagnostics)
    : given_(std::move(given)),
      above_(std::move(above)),
      rest_(sum(given_->at(given_->last()), given_->states(given_->last())) /
            (above_ ? sum(above_->boundary()) : 1)),
      diagnostics_(std::move(diagnostics)) {
  Vector lower(given_->last());
  for (Int n = 0; n < length(lower); ++n) lower[n] = sum(given_->at(n), given_->states(n));
  level_ = joined_levels(0, std::move(lower), rest_, above_ ? level_distribution(above_) : Distribution(0),
                         !above_);
}

std::vector<double> LevelDependentSolution::pi_at(Int level) const {
  const Int last = given_->last(), highest = above_ ? largest_count : last;
  if (level < 0 || level > highest)
    throw ModelError(text("The level is ", level, ". Give one from 0 to ", highest, "."));
  if (level <= last) return {given_->at(level), given_->at(level) + given_->states(level)};
  Vector phases = Solution({}, {}, above_, {}).pi_at(level - last);
  scale(phases.data(), rest_, length(phases));
  return phases;
}

}  // namespace burstq::chains
