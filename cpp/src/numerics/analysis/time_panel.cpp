#include "numerics/analysis/time_panel.hpp"

#include <cmath>

#include "numerics/linear/lu.hpp"

namespace burstq::detail {

double TimePanel::time(int node) const {
  int passed = 0;
  for (int j = 0; j < node; ++j) passed += 1 << gaps[j];
  return from + passed * unit;
}

void TimePanel::polynomials(double t, double* values, Int count) const {
  const double x = place(t);
  values[0] = 1;
  values[1] = x;
  for (Int n = 1; n + 1 < count; ++n) {
    values[n + 1] = x * values[n] + real(n) / real(n + 1) * (x * values[n] - values[n - 1]);
  }
}

void TimePanel::integrals(double t, double* values) const {
  std::array<double, nodes + 1> at{};
  polynomials(t, at.data(), nodes + 1);
  values[0] = t - from;
  for (int n = 1; n < nodes; ++n) values[n] = width() / 2 * (at[n + 1] - at[n - 1]) / (2 * n + 1);
}

const Matrix& TimePanel::to_coefficients() {
  static const Matrix inverse = [] {
    const TimePanel panel{0, 1, 0};
    Matrix values(nodes, nodes);
    for (int j = 0; j < nodes; ++j) panel.polynomials(panel.time(j), &values(j, 0));
    return Lu<double>(std::move(values)).solve(identity(nodes));
  }();
  return inverse;
}

Vector interpolation_errors(ConstView values) {
  const Matrix last =
      product(ConstView(TimePanel::to_coefficients()).row_range(TimePanel::nodes - 2, 2), values);
  Vector errors(values.cols);
  for (Int j = 0; j < values.cols; ++j) errors[j] = std::abs(last(0, j)) + std::abs(last(1, j));
  return errors;
}

}  // namespace burstq::detail
