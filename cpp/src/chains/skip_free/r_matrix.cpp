// The R matrix of a GI/M/1-type chain, R = A_0 + R A_1 + R^2 A_2 + ..., from Bright's dual chain (1996).
//
// With eta the spectral radius of R, u R = eta u and U = diag(u), the blocks eta^(k-1) U^-1 A_k' U make a
// chain of M/G/1 type that drifts down, and R = eta U^-1 G' U.

#include "chains/skip_free/r_matrix.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "numerics/linear/gth.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// Scaling by anything smaller could overflow.
constexpr double least_scale = 1e-100;

/// Finds eta and u from u (A_0 / eta + A_1 - I + eta A_2 + ...) = 0.
class Perron {
 public:
  explicit Perron(const std::vector<Matrix>& A)
      : A_(A), leaving_(leaving_rates(A)), rest_(indices(A[0].rows())) {
    for (const Matrix& block : A) row_sums_.push_back(row_sums(block));
    const auto rises_less = [&](Int i, Int j) {
      return row_sums_[0][i] * leaving_[j] < row_sums_[0][j] * leaving_[i];
    };
    anchor_ = *std::max_element(rest_.begin(), rest_.end(), rises_less);
    rest_.erase(rest_.begin() + anchor_);
  }

  /// By bisection, from above.
  double root() const {
    for (double low = least_scale, high = 1;;) {
      check_interrupt();
      const double middle = high > 2 * low ? std::sqrt(low * high) : (low + high) / 2;
      if (middle <= low || middle >= high) return high;
      (is_below_root(middle) ? low : high) = middle;
    }
  }

  /// The u that meets the equation at z in every column but the anchor's. Empty where z is too small for one.
  Vector left_vector(double z) const {
    const Int m = length(leaving_);
    Matrix moves = A_[1];
    for (Int i = 0; i < m; ++i) moves(i, i) = 0;
    add(moves, A_[0], 1 / z);
    double power = 1;
    for (Int k = 2; k < length(A_); ++k) add(moves, A_[k], power *= z);
    for (Int i = 0; i < m; ++i) scale(&moves(i, 0), 1 / leaving_[i], m);
    Matrix visits = submatrix(moves, {anchor_}, rest_);
    try {
      GthFactors(submatrix(moves, rest_, rest_)).solve_right(visits);
    } catch (const ConvergenceError&) {
      return {};
    }
    Vector u(visits.begin(), visits.end());
    u.insert(u.begin() + anchor_, 1);
    for (Int i = 0; i < m; ++i) u[i] *= leaving_[anchor_] / leaving_[i];
    return u;
  }

 private:
  /// The row sums of the equation, without their root at 1: u A_0 1 = sum of (z + ... + z^(k-1)) u A_k 1.
  bool is_below_root(double z) const {
    const Vector u = left_vector(z);
    if (u.empty()) return true;
    Sum down;
    double weight = 0;
    for (Int k = 2; k < length(A_); ++k) down += (weight = z * (1 + weight)) * dot(u, row_sums_[k]);
    return !(dot(u, row_sums_[0]) <= down.value());
  }

  const std::vector<Matrix>& A_;
  Vector leaving_;
  std::vector<Vector> row_sums_;
  std::vector<Int> rest_;
  Int anchor_ = 0;  // the phase that rises most readily
};

/// factor U^-1 a' U.
Matrix reversed(const Matrix& a, const Vector& u, double factor) {
  Matrix result = transposed(a);
  for (Int i = 0; i < a.rows(); ++i) {
    for (Int j = 0; j < a.cols(); ++j) result(i, j) *= factor * (u[j] / u[i]);
  }
  return result;
}

/// Whether what goes up comes down again, A_0 1 = sum over n >= 1 of R^n (A_(n+1) + A_(n+2) + ...) 1. Unlike
/// the equation for R, this stays sharp in the directions where R is near 1.
bool conserves_flow(const std::vector<Matrix>& A, const Matrix& R) {
  Vector falling(R.rows()), returned(R.rows());
  for (Int k = length(A) - 1; k >= 2; --k) {
    add_row_sums(falling, A[k]);
    add(as_row(returned), as_row(falling));
    returned = product(R, returned);
  }
  const Vector rising = row_sums(A[0]);
  for (Int i = 0; i < R.rows(); ++i) {
    if (!(std::abs(returned[i] - rising[i]) <= 1e-13 * rising[i])) return false;
  }
  return true;
}

}  // namespace

std::optional<RMatrix> r_by_duality(const std::vector<Matrix>& A) {
  const Perron perron(A);
  const double eta = perron.root();
  const Vector u = perron.left_vector(eta);
  const auto in_range = [](double x) { return x > 2 * least_scale && x < 1 / least_scale; };
  if (u.empty() || !in_range(eta) || !std::all_of(u.begin(), u.end(), in_range)) return std::nullopt;
  std::vector<Matrix> dual;
  dual.reserve(A.size());
  for (const Matrix& block : A) dual.push_back(reversed(block, u, std::pow(eta, real(length(dual) - 1))));
  GMatrix g_matrix = solve_g(dual);
  Matrix R = reversed(g_matrix.full(), u, eta);
  if (!conserves_flow(A, R)) return std::nullopt;
  return RMatrix{std::move(R), std::move(g_matrix)};
}

}  // namespace burstq::detail
