// The public M/G/1-type, GI/M/1-type and QBD chains: their checks, and their default boundaries.

#include "burstq/chains.hpp"

#include "burstq/errors.hpp"
#include "chains/finite/blocks.hpp"
#include "chains/finite/stationary.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "distributions/model.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::chains {
namespace {

using namespace detail;

bool is_generator(const std::vector<Matrix>& A) { return length(A) > 1 && has_negative_diagonal(A[1]); }

/// The blocks out of level 0 of an M/G/1-type chain that stays there instead of going down.
std::vector<Matrix> held_at_zero(const std::vector<Matrix>& A) {
  std::vector<Matrix> B(A.begin() + 1, A.end());
  add(B[0], A[0]);
  return B;
}

/// The blocks into level 0 of a GI/M/1-type chain that stops there: A[n+1] + A[n+2] + ..., for `count` levels
/// n.
std::vector<Matrix> stopped_at_zero(const std::vector<Matrix>& A, Int count) {
  std::vector<Matrix> B(std::max(count, length(A)), Matrix(A[0].rows(), A[0].rows()));
  for (Int n = length(A) - 2; n >= 0; --n) {
    B[n] = B[n + 1];
    add(B[n], A[n + 1]);
  }
  B.resize(count);
  return B;
}

}  // namespace

std::vector<double> stationary(Matrix P) {
  // The generator of a single state has no negative entry to be known by.
  if (P.size() != 1 || P(0, 0) != 0) repair_chain({{&P, "P"}}, 0, "P");
  return stationary_vector(P, "P");
}

Solution::Solution(Matrix G, Matrix R, std::shared_ptr<const Levels> levels, Diagnostics diagnostics)
    : G_(std::move(G)),
      R_(std::move(R)),
      levels_(std::move(levels)),
      level_(level_distribution(levels_)),
      diagnostics_(std::move(diagnostics)) {}

Matrix Solution::pi() const {
  const double negligible = 1e-16 * level_.sf(0);
  const Int top = first_where(0, largest_count, [&](Int n) { return level_.sf(n) <= negligible; });
  const Int m = length(levels_->boundary());
  check_entries(real(top + 1) * real(m), text("pi, with ", top + 1, " levels of ", m, " phases,"),
                "Ask pi_at for the levels that you need.");
  Matrix rows(top + 1, m);
  std::copy_n(levels_->boundary().data(), m, rows.data());
  for (Int n = 1; n <= top; ++n) {
    check_interrupt(n);
    levels_->write(n, &rows(n, 0));
  }
  return rows;
}

std::vector<double> Solution::pi_at(Int level) const {
  if (level < 0 || level > largest_count) {
    throw ModelError(text("The level is ", level, ". Give one from 0 to ", largest_count, "."));
  }
  Vector phases = levels_->boundary();
  if (level == 0) return phases;
  const LevelTable& table = levels_->table();
  if (level > table.pi.rows() && table.period == 0 && table.remainder > 1e-280) {
    throw LimitError(text("Level ", level, " is past the ", table.pi.rows(),
                          " that are resolved; all the higher ", "ones together hold ", table.remainder,
                          ". Ask for a lower level."));
  }
  levels_->write(level, phases.data());
  return phases;
}

MG1Chain::MG1Chain(std::vector<Matrix> A, std::vector<Matrix> B) : A_(std::move(A)), B_(std::move(B)) {
  const auto blocks = named(A_, "A");
  const bool generator = repair_chain(blocks, 1, "the sum of A");
  if (B_.empty()) return;
  const auto boundary = named(B_, "B");
  check_shapes({blocks[0], boundary[0]});
  generator ? repair_generator(boundary, 0, "the sum of B") : repair_probabilities(boundary, "the sum of B");
}

Solution MG1Chain::solve() const {
  // B = A would put a generator's negative diagonal between levels 0 and 1.
  SteadyState state = solve_mg1(A_, {B_.empty() && is_generator(A_) ? held_at_zero(A_) : B_, {}});
  return {std::move(state.G), {}, state.levels, state.diagnostics};
}

GM1Chain::GM1Chain(std::vector<Matrix> A, std::vector<Matrix> B) : A_(std::move(A)), B_(std::move(B)) {
  const auto blocks = named(A_, "A");
  repair_chain(blocks, 1, "the sum of A");
  if (B_.empty()) return;
  const auto boundary = named(B_, "B");
  const std::vector<Matrix> usual = stopped_at_zero(A_, length(B_) + 1);
  if (!is_zero(usual.back())) {
    throw ModelError(text("B has ", length(B_), " blocks, but A also leads from level ", length(B_),
                          " to level 0 or past it. Give a block B[n] for each such level n, up to ",
                          length(A_) - 2, "."));
  }
  const Vector scales = row_scales(blocks);
  for (Int n = 0; n < length(B_); ++n) {
    check_shapes({blocks[0], boundary[n]});
    repair_substitute(boundary[n], usual[n], scales, n == 0 && is_generator(A_));
  }
}

Solution GM1Chain::solve() const {
  const SteadyState state = solve_gm1(A_, B_.empty() ? stopped_at_zero(A_, length(A_)) : B_);
  return {{}, state.levels->recursion().rates, state.levels, state.diagnostics};
}

QBD::QBD(Matrix down, Matrix local, Matrix up, Matrix boundary) : blocks_(3), boundary_(std::move(boundary)) {
  const std::vector<NamedBlock> blocks{{&(blocks_[0] = std::move(down)), "down"},
                                       {&(blocks_[1] = std::move(local)), "local"},
                                       {&(blocks_[2] = std::move(up)), "up"}};
  repair_chain(blocks, 1, "down + local + up");
  if (boundary_.size() == 0) return;
  const NamedBlock substitute{&boundary_, "boundary"};
  check_shapes({blocks[0], substitute});
  repair_substitute(substitute, held_at_zero(blocks_)[0], row_scales(blocks), is_generator(blocks_));
}

Solution QBD::solve() const {
  std::vector<Matrix> B = held_at_zero(blocks_);
  if (boundary_.size() > 0) B[0] = boundary_;
  SteadyState state = solve_mg1(blocks_, {std::move(B), {}});
  return {std::move(state.G), state.levels->recursion().rates, state.levels, state.diagnostics};
}

}  // namespace burstq::chains
