#pragma once

#include <optional>

#include "chains/skip_free/g_matrix.hpp"

namespace burstq::detail {

/// R of a GI/M/1-type chain, and the G that it came from.
struct RMatrix {
  Matrix R;
  GMatrix g_matrix;
};

/// R from the G of Bright's dual chain, whose blocks are no larger than A's. Empty where that loses digits,
/// as it does when some phases seldom or never lead to the others.
std::optional<RMatrix> r_by_duality(const std::vector<Matrix>& A);

}  // namespace burstq::detail
