#pragma once

#include <vector>

#include "queues/multiplexer/source.hpp"

namespace burstq::detail {

/// Writes the equations (3.32) in the unknowns x_l = p_l / scale_l, with scale_l = sqrt(C(N, l)) tilt^l.
/// Where tilt^2 is near q_01 / q_10, the rows are near to orthogonal.
class BoundaryRows {
 public:
  using Row = std::vector<DoubleDouble>;

  BoundaryRows(Int sources, double tilt);

  /// scale_l, with the largest at 1.
  Row scales() const;
  /// The equation of a mode, from Q at its root, times some factor that keeps it from overflowing.
  Row equation(Int mode, SlotMatrix<DoubleDouble> q) const;

 private:
  struct Sweep;
  Sweep sweep(DoubleDouble diagonal, DoubleDouble slope, DoubleDouble ahead, DoubleDouble behind,
              Int steps) const;

  Int sources_;
  double tilt_;
  Row coupling_;  // sqrt((l + 1) (N - l)), which reads the same from either end
  Row inverse_coupling_;
};

}  // namespace burstq::detail
