// The U-based iteration, G = (I - A_1 - A_2 G - A_3 G^2 - ...)^-1 A_0, kept stochastic. That removes the
// eigenvalue 1 from its rate as the shift technique does, so that a high load costs nothing, but it subtracts
// nothing.

#include <cmath>

#include "chains/passage.hpp"
#include "numerics/anderson.hpp"
#include "numerics/visits.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// Smaller entries are too near underflow to settle.
constexpr double least_resolved = 1e-280;
/// Changes of this size that no longer shrink are rounding.
constexpr double rounding_level = 5e-14;
/// Acceleration pays only over many steps, and only where each gains less than this factor.
constexpr Int least_steps_to_accelerate = 60;
constexpr double slow_rate = 0.15;

class Step {
 public:
  explicit Step(const std::vector<Matrix>& A)
      : A_(A), phases_(A[0].rows()), entered_(A[0].cols()), higher_(phases_, phases_), lower_(higher_) {
    exits_ = row_sums(ConstView(A[0]).row_range(0, entered_));
    // While G lacks some of its entries, a phase may seem to have no way down. A leak keeps its pivot
    // positive.
    const double leak = std::max(1e-200 * *std::max_element(exits_.begin(), exits_.end()), 1e-300);
    for (double& exit : exits_) exit += leak;
  }

  /// The G of the chain that never goes up.
  Matrix first() const { return descend(A_[1]); }

  Matrix operator()(const Matrix& G) {
    // Horner's rule for A_1 + (A_2 + (A_3 + ...) G) G
    ConstView tail = A_.back();
    for (Int k = length(A_) - 2; k >= 2; --k) {
      assign(lower_, A_[k]);
      add_product(View(lower_).col_range(0, entered_), tail, G);
      std::swap(lower_, higher_);
      tail = higher_;
    }
    Matrix returns = A_[1];
    add_product(returns, tail, G);
    return descend(returns);
  }

 private:
  /// (I - U)^-1 A_0, where U holds the returns to the same level.
  Matrix descend(const Matrix& returns) const {
    const ConstView U = returns;
    const Int others = phases_ - entered_;
    Matrix G = A_[0];
    const View top = View(G).row_range(0, entered_);
    Visits(copy_of(U.row_range(0, entered_)), exits_).solve(top);
    add_product(View(G).row_range(entered_, others), U.row_range(entered_, others), top);
    make_stochastic(G);
    return G;
  }

  const std::vector<Matrix>& A_;
  Int phases_;
  Int entered_;
  Vector exits_;
  Matrix higher_;
  Matrix lower_;
};

double relative_change(double from, double to) { return (to - from) / (std::max(to, from) + least_resolved); }

double largest_change(const Matrix& from, const Matrix& to) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Int i = 0; i < to.size(); ++i) {
    largest = std::max(largest, std::abs(relative_change(from.data()[i], to.data()[i])));
  }
  return largest;
}

/// A better guess than `next`, which the plain step made from G.
Matrix extrapolate(Anderson& anderson, const Matrix& G, Matrix next) {
  Vector changes(G.size());
  std::transform(G.begin(), G.end(), next.begin(), changes.begin(), relative_change);
  const Vector mixed = anderson.next({next.begin(), next.end()}, std::move(changes));
  // Staying near the plain step keeps every entry positive that should be.
  std::transform(next.begin(), next.end(), mixed.begin(), next.begin(),
                 [](double plain, double guess) { return std::clamp(guess, plain / 4, plain * 16); });
  make_stochastic(next);
  return next;
}

}  // namespace

std::optional<Passage> iterate_passage(const std::vector<Matrix>& A, Int most_steps) {
  Step step(A);
  Matrix G = step.first();
  std::optional<Anderson> anderson;
  double last_change = 0, least_change = infinity;
  for (Int steps = 1, stalled = 0; steps <= most_steps; ++steps) {
    check_interrupt();
    Matrix next = step(G);
    const double change = largest_change(G, next);
    const double rate = steps > 2 ? change / last_change : 1;
    stalled = change < least_change ? 0 : stalled + 1;
    const bool fast = !anderson && rate < slow_rate;
    if ((fast ? change * rate : change) <= 4 * epsilon ||
        (change < rounding_level && stalled > (anderson ? 4 : 0))) {
      const char* const method = anderson ? "accelerated iteration" : "iteration";
      return Passage{std::move(next), {}, method, steps, fast ? change * rate : change};
    }
    if (!anderson && !fast && steps > 2 && change < 0.5) {
      if (most_steps >= least_steps_to_accelerate) {
        anderson.emplace(std::clamp<Int>((Int{1} << 25) / G.size(), 3, 20));
      } else if (change * std::pow(rate, real(most_steps - steps)) > rounding_level) {
        break;
      }
    }
    G = anderson ? extrapolate(*anderson, G, std::move(next)) : std::move(next);
    last_change = change;
    least_change = std::min(least_change, change);
  }
  return std::nullopt;
}

}  // namespace burstq::detail
