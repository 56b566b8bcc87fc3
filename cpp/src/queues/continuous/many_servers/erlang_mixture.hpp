// A wait that is a random number S of exponential stages, where stage i ends at the rate q + i theta. With
// theta = 0 it is a mixture of Erlang laws.

#pragma once

#include <functional>

#include "burstq/continuous_distribution.hpp"
#include "burstq/distribution.hpp"

namespace burstq::detail {

/// Of the packets that are served.
struct Wait {
  double at_once = 1;      ///< in proportion to the packets that do not wait,
  double later = 0;        ///< and to those that do
  Distribution stages{1};  ///< S, for the latter
  double rate = 1;         ///< q
  double speedup = 0;      ///< theta; the table of S must then be finite
};

/// `find` is called at the first question.
ContinuousDistribution erlang_mixture(std::function<Wait()> find);

}  // namespace burstq::detail
