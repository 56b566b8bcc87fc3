#pragma once

#include <vector>

#include "queues/slotted/spectral/model/source.hpp"

namespace burstq::detail {

/// Writes the equations (3.32) in the unknowns x_l = p_l / scale_l, with scale_l = sqrt(C(N, l)) tilt^l.
/// Where tilt^2 is near q_01 / q_10, the rows are near to orthogonal.
class BoundaryRows {
 public:
  using Row = std::vector<DoubleDouble>;

  BoundaryRows(Int sources, double tilt);

  /// First scale_l, with the largest at 1. Then the equation of each mode, from Q at its root, times some
  /// factor that keeps it from overflowing.
  std::vector<Row> equations(const TwoStateSource& source, const Row& roots) const;

 private:
  Row scales() const;

  Int sources_;
  double tilt_;
  Row coupling_;  // sqrt((l + 1) (N - l)), which reads the same from either end
};

}  // namespace burstq::detail
