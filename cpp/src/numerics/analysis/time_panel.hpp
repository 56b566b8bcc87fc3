#pragma once

// A function of time on one panel, as the polynomial through its values at 17 nodes. The gaps between the
// nodes are 1, 2, 4 or 8 units, so that a semigroup gets from one to the next by one of its squares. They lie
// so near Chebyshev's points that the polynomial is about as good as his.

#include <array>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

struct TimePanel {
  static constexpr int nodes = 17;
  /// From node j to node j + 1 is 2^gaps[j] units.
  static constexpr std::array<int, nodes - 1> gaps{0, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 2, 2, 1, 0};
  static constexpr int widest_gap = 3;
  static constexpr double units = 86;

  double from;
  double unit;
  int level;  ///< the unit is the shortest one times 2^level

  double width() const { return units * unit; }
  double to() const { return from + width(); }
  double time(int node) const;
  /// From -1 to 1 across the panel.
  double place(double t) const { return 2 * (t - from) / width() - 1; }

  /// Legendre's polynomials of degree 0 to count - 1, at the place of t.
  void polynomials(double t, double* values, Int count = nodes) const;
  /// The integrals of the first `nodes` of them over the time from the panel's start to t.
  void integrals(double t, double* values) const;

  /// Times the values at the nodes, this gives the coefficients of those polynomials.
  static const Matrix& to_coefficients();
};

/// For each column of values at the nodes, the size of the last two coefficients: more than the polynomial's
/// error, wherever it is a good one.
Vector interpolation_errors(ConstView values);

}  // namespace burstq::detail
