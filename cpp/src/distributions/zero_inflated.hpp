#pragma once

#include "burstq/distribution.hpp"

namespace burstq::detail {

/// Is 0 with weight `off`, and otherwise, with weight `on`, follows a law on 1, 2, ...
Distribution zero_inflated(const Distribution& law, double on, double off);

}  // namespace burstq::detail
