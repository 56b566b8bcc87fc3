// Gauss-Legendre quadrature (Abramowitz and Stegun, 25.4.29). On [-1, 1] the points are the roots of P_n,
// found by Newton's method, and the weights are 2 / ((1 - x^2) P_n'(x)^2).

#include "numerics/analysis/quadrature.hpp"

#include <cmath>

#include "support/numbers.hpp"

namespace burstq::detail {
namespace {

constexpr int gauss_points = GaussRule::order;
using Polynomials = std::array<double, gauss_points + 1>;

Polynomials legendre(double x) {
  Polynomials p{1, x};
  for (int n = 1; n < gauss_points; ++n) p[n + 1] = ((2 * n + 1) * x * p[n] - n * p[n - 1]) / (n + 1);
  return p;
}

GaussRule make_rule() {
  GaussRule rule{};
  std::array<Polynomials, gauss_points> at{};
  for (int i = 0; i < gauss_points; ++i) {
    double x = -std::cos(pi * (i + 0.75) / (gauss_points + 0.5));
    double slope = 0;
    for (int newton = 0; newton < 8; ++newton) {
      at[i] = legendre(x);
      slope = gauss_points * (at[i][gauss_points - 1] - x * at[i][gauss_points]) / (1 - x * x);
      x -= at[i][gauss_points] / slope;
    }
    rule.points[i] = (1 + x) / 2;
    rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  // Integrates the interpolant's Legendre series, in which P_n gives (P_(n-1) - P_(n+1)) / (2n + 1).
  for (int i = 0; i < gauss_points; ++i) {
    for (int j = 0; j < gauss_points; ++j) {
      double total = 1 - at[i][1];
      for (int n = 1; n < gauss_points; ++n) total += at[j][n] * (at[i][n - 1] - at[i][n + 1]);
      rule.remaining[i][j] = rule.weights[j] * total / 2;
    }
  }
  return rule;
}

}  // namespace

const GaussRule& gauss_rule() {
  static const GaussRule rule = make_rule();
  return rule;
}

}  // namespace burstq::detail
