// The first falls of a reflected chain, and the moves that they fold back.
//
// A chain that can fall d levels at once is of M/G/1 type when d levels are grouped into one. But the grouped
// G is fixed by its first rows, G_d ... G_1, where G_j is the first fall below a level landing j under it.
// From those,
//
//     Abar_k = A_k + sum over j >= 1, k + j >= 1, of Abar_(k+j) G_j
//
// is the first move from a level to k above it or lower, landing there. Then G_j = N Abar_-j and R_k = Abar_k
// N, with N = (I - Abar_0)^-1: Ramaswami's recursion, without the grouping.

#pragma once

#include <algorithm>
#include <vector>

#include "chains/skip_free/g_matrix.hpp"
#include "chains/skip_free/reflected.hpp"
#include "numerics/linear/gth.hpp"

namespace burstq::detail {

constexpr double max_chain_multiplications = 5e12;
constexpr const char* smaller_chain = "Use fewer phases, count in larger units, or simulate.";

/// Turns the A_k, side by side from A_-d, into the Abar_k.
void fold_falls(View all, const Matrix& G, Int down, Int up);

class FoldingStep {
 public:
  explicit FoldingStep(const ReflectedChain& chain)
      : m_(chain.phases()), down_(chain.down), up_(chain.up()), falling_(m_, (down_ + 1) * m_) {
    Vector climbs(m_);
    for (Int k = down_ + 1; k < length(chain.blocks); ++k) add_row_sums(climbs, chain.blocks[k]);
    for (Int i = 0; i < m_; ++i) {
      if (climbs[i] > 0) climbers_.push_back(i);
    }
    moves_ = Matrix(length(climbers_), length(chain.blocks) * m_);
    for (Int k = 0; k < length(chain.blocks); ++k) {
      if (k <= down_) assign(View(falling_).col_range(k * m_, m_), chain.blocks[k]);
      for (Int c = 0; c < length(climbers_); ++c)
        std::copy_n(&chain.blocks[k](climbers_[c], 0), m_, &moves_(c, k * m_));
    }
  }

  const std::vector<Int>& climbers() const { return climbers_; }
  /// Abar_-d ... Abar_0, for every phase.
  const Matrix& falling() const { return falling_; }
  /// Abar_1, Abar_2, ..., for the phases that climb.
  ConstView rising() const { return ConstView(returns_).col_range((down_ + 1) * m_, up_ * m_); }
  double multiplications() const {
    return real(up_) * (real(length(climbers_)) * real(down_ * m_ * m_) + 100) + real(down_ * m_ * m_ * m_);
  }

  /// Works out Abar from G, and returns the G that follows from that.
  Matrix operator()(const Matrix& G) {
    returns_ = moves_;
    const View all = returns_;
    fold_falls(all, G, down_, up_);
    for (Int c = 0; c < length(climbers_); ++c)
      std::copy_n(all.row(c), falling_.cols(), &falling_(climbers_[c], 0));
    Matrix next = copy_of(ConstView(falling_).col_range(0, down_ * m_));
    visits().solve(next);
    make_stochastic(next);
    return next;
  }

  GthFactors visits() const {
    Vector exits = row_sums(ConstView(falling_).col_range(0, down_ * m_));
    // While G lacks some of its entries, a phase may seem to have no way down.
    for (double& exit : exits) exit += 1e-200;
    return {copy_of(ConstView(falling_).col_range(down_ * m_, m_)), std::move(exits)};
  }

 private:
  Int m_;
  Int down_;
  Int up_;
  std::vector<Int> climbers_;
  Matrix moves_;
  Matrix returns_;
  Matrix falling_;
};

/// Sweeps while that is cheaper than grouping, whose solver converges on any chain.
GMatrix find_g(const ReflectedChain& chain, FoldingStep& folding);

}  // namespace burstq::detail
