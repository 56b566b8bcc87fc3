#pragma once

#include "burstq/distribution.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// E[Y], E[C(Y, 2)] and E[C(Y, 3)], each to relative accuracy however small, or infinite.
struct BinomialMoments {
  double first = 0;
  double second = 0;
  double third = 0;
  double relative_error = 0;  ///< the relative error of the third, where it rests on a fitted power tail
};

/// Those of Y = X - least, for a law with no values below `least`.
BinomialMoments binomial_moments(const Distribution& law, Int least);

}  // namespace burstq::detail
