// The U-based iteration, G = (I - A_1 - A_2 G - A_3 G^2 - ...)^-1 A_0 (Bini, Latouche and Meini, 2005), kept
// stochastic. That removes the eigenvalue 1 from its rate as the shift technique does, so that a high load
// costs nothing, but it subtracts nothing. Where it is slow, it takes Anderson acceleration.

#include <cmath>

#include "chains/skip_free/g_matrix.hpp"
#include "numerics/linear/anderson.hpp"
#include "numerics/linear/gth.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// Smaller entries are too near underflow to settle.
constexpr double least_resolved = 1e-280;
/// Changes of this size that no longer shrink are rounding.
constexpr double rounding_level = 1e-13;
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

  /// Takes the powers of G from `degree` on as equal, and so needs fewer products if that is less than A's.
  Matrix operator()(const Matrix& G, Int degree) {
    // Horner's rule for A_1 + (A_2 + (A_3 + ...) G) G
    assign(higher_, A_.back());
    for (Int k = length(A_) - 2; k >= degree; --k) add(higher_, A_[k]);
    for (Int k = degree - 1; k >= 2; --k) {
      assign(lower_, A_[k]);
      add_product(View(lower_).col_range(0, entered_), higher_, G);
      std::swap(lower_, higher_);
    }
    Matrix returns = A_[1];
    add_product(returns, higher_, G);
    return descend(returns);
  }

 private:
  /// (I - U)^-1 A_0, where U holds the returns to the same level.
  Matrix descend(const Matrix& returns) const {
    const ConstView U = returns;
    const Int others = phases_ - entered_;
    Matrix G = A_[0];
    const View top = View(G).row_range(0, entered_);
    GthFactors(copy_of(U.row_range(0, entered_)), exits_).solve(top);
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

/// The degree from which the powers of G differ by less than `tolerance`, since the phase at the start is
/// forgotten. Only a large G without zeros is tried: there it pays, and cannot give G an entry that it should
/// not have.
Int degree_needed(const Matrix& G, double tolerance, Int full_degree) {
  if (G.cols() < 32 || tolerance < 1e-14 || *std::min_element(G.begin(), G.end()) == 0) return full_degree;
  const ConstView square = ConstView(G).row_range(0, G.cols());
  Vector probe(G.cols());
  for (Int j = 0; j < G.cols(); ++j) probe[j] = std::sin(real(j));
  for (Int degree = 2; degree < full_degree; ++degree) {
    probe = product(square, probe);
    const auto [least, most] = std::minmax_element(probe.begin(), probe.end());
    if (*most - *least < tolerance) return degree;
  }
  return full_degree;
}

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

std::optional<GMatrix> g_by_iteration(const std::vector<Matrix>& A, Int most_steps) {
  Step step(A);
  const Int full_degree = length(A) - 1;
  const auto within = [&](const Matrix& G, double slack) {
    const Int degree = degree_needed(G, slack, full_degree);
    return Iterate{step(G, degree), degree == full_degree};
  };
  return iterate_to_fixed_point(step.first(), within, most_steps);
}

std::optional<GMatrix> iterate_to_fixed_point(Matrix G,
                                              const std::function<Iterate(const Matrix&, double)>& step,
                                              Int most_steps) {
  std::optional<Anderson> anderson;
  double last_change = 1, least_change = infinity, rate = 1;
  for (Int steps = 1, stalled = 0; steps <= most_steps; ++steps) {
    check_interrupt();
    // A step need be no more exact than the G that it will give.
    auto [next, exact] = step(G, anderson ? 0 : last_change * rate * rate / 4);
    const double change = largest_change(G, next);
    rate = change / last_change;
    stalled = change < least_change ? 0 : stalled + 1;
    const bool fast = !anderson && rate < slow_rate;
    const double next_change = fast ? change * rate : change;
    const bool settled = next_change <= 4 * epsilon || stalled > (anderson ? 4 : 0);
    if (exact && change < rounding_level && settled) {
      const char* const method = anderson ? "accelerated iteration" : "iteration";
      return GMatrix{std::move(next), {}, method, steps, next_change};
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
