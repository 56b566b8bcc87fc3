#pragma once

#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// Anderson's acceleration of an iteration x = F(x): the next x is the mix of recent values of F whose
/// residuals cancel best.
class Anderson {
 public:
  /// Starts afresh after `depth` steps, since old steps describe F where the iteration no longer is.
  explicit Anderson(Int depth) : depth_(depth) {}

  /// The next x, from F(x) and the residual F(x) - x, whose entries may be weighted.
  Vector next(Vector value, Vector residual);

 private:
  /// A difference of residuals, orthonormal to the others, and the matching difference of values.
  struct Direction {
    Vector residual;
    Vector value;
  };

  void learn(Direction step);
  void remove_known(Direction& from) const;

  Int depth_;
  Direction last_;
  std::vector<Direction> directions_;
};

}  // namespace burstq::detail
