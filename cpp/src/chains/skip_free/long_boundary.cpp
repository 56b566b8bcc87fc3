#include "chains/skip_free/long_boundary.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/finite/band_gth.hpp"
#include "chains/skip_free/folding.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr double max_band_multiplications = 3e11;

/// Without its rows. Throws LimitError if it is too large.
FiniteChain band_of(const BandedMoves& moves, Int top) {
  const double width = real(std::min(moves.down, top)) * real(std::min(moves.up, top));
  if (real(top) * width * std::pow(real(moves.phases), 3) > max_band_multiplications) {
    throw LimitError(text("A chain of ", top + 1, " levels of ", moves.phases,
                          " phases, which falls by up to ", moves.down, " and climbs by up to ", moves.up,
                          ", is too much work. ", smaller_chain));
  }
  FiniteChain band{top, moves.phases, moves.down, moves.up, 0, nullptr};
  check_finite_size(band);
  return band;
}

/// `bring_down(blocks, over)` deals with the last `over` blocks of a level's moves, which pass the top.
template <class BringDown>
Matrix solve_band(FiniteChain band, const BandedMoves& moves, const BringDown& bring_down) {
  band.fill = [&](Int level, Int first, View row) {
    Matrix blocks = moves.from(level);
    if (const Int over = level + moves.up - band.top; over > 0) bring_down(View(blocks), over);
    assign(row, ConstView(blocks).col_range((first - level + moves.down) * moves.phases, row.cols));
  };
  return solve_finite(band);
}

ReflectedChain chain_above(const BandedMoves& moves, Int top) {
  const Matrix blocks = moves.from(top);
  ReflectedChain chain{{}, moves.down};
  for (Int left = 0; left < blocks.cols(); left += moves.phases) {
    chain.blocks.push_back(copy_of(ConstView(blocks).col_range(left, moves.phases)));
  }
  while (is_zero(chain.blocks.back())) chain.blocks.pop_back();
  return chain;
}

}  // namespace

Matrix solve_held(const BandedMoves& moves, Int top) {
  const Int m = moves.phases;
  return solve_band(band_of(moves, top), moves, [m](View blocks, Int over) {
    const View at_top = blocks.col_range(blocks.cols - (over + 1) * m, m);
    for (Int k = 1; k <= over; ++k) add(at_top, blocks.col_range(blocks.cols - k * m, m));
  });
}

LongBoundaryLaw solve_long_boundary(const BandedMoves& moves, Int top) {
  const FlushDenormals flush;
  const FiniteChain band = band_of(moves, top);
  const ReflectedChain chain = chain_above(moves, top);
  if (chain.up() <= 0) return {solve_held(moves, top), nullptr, {}};
  const Int m = moves.phases, down = moves.down, up = chain.up();
  FoldingStep folding(chain);
  const GMatrix g_matrix = find_g(chain, folding);
  Matrix imbalance = folding(g_matrix.G);
  add(imbalance, g_matrix.G, -1);

  // The moves of each level that pass the top, by where they first land again at their own target or below.
  std::vector<Matrix> passing;
  Matrix head = solve_band(band, moves, [&](View blocks, Int over) {
    const Int width = (down + 1 + over) * m;
    fold_falls(blocks.col_range(blocks.cols - width, width), g_matrix.G, down, over);
    passing.push_back(copy_of(blocks.col_range(blocks.cols - over * m, std::min(over, up) * m)));
  });

  const GthFactors visits = folding.visits();
  Recursion recursion{Matrix(up, m), Matrix(up * m, m)};
  const Int first_passing = std::max<Int>(top + 1 - moves.up, 0);
  for (Int i = 0; i < length(passing); ++i) {
    const Int width = passing[i].cols();
    add_product(View(recursion.inflow.data(), 1, width, width),
                ConstView(head).row_range(first_passing + i, 1), passing[i]);
  }
  visits.solve_right(recursion.inflow);
  const std::vector<Int>& climbers = folding.climbers();
  for (Int c = 0; c < length(climbers); ++c) {
    for (Int k = 0; k < up; ++k) {
      std::copy_n(&folding.rising()(c, k * m), m, &recursion.rates((up - 1 - k) * m + climbers[c], 0));
    }
  }
  visits.solve_right(recursion.rates);

  const auto above = std::make_shared<const Levels>(Vector(head.begin(), head.end()), std::move(recursion));
  return {Matrix(top + 1, m, above->boundary().data()), above, diagnose(g_matrix, imbalance, {1}, *above)};
}

}  // namespace burstq::detail
