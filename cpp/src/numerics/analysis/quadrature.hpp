#pragma once

#include <array>

namespace burstq::detail {

/// Gauss and Legendre's rule on [0, 1].
struct GaussRule {
  static constexpr int order = 16;
  using Values = std::array<double, order>;

  Values points;
  Values weights;
  /// remaining[i] holds the weights of the integral from points[i] to 1.
  std::array<Values, order> remaining;
};

const GaussRule& gauss_rule();

}  // namespace burstq::detail
