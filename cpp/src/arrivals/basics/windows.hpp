#pragma once

// The check of a window of the variance-time curve.

#include <cmath>

#include "burstq/errors.hpp"
#include "support/text.hpp"

namespace burstq::detail {

/// A window of a slotted process is a whole number of slots, or infinite.
inline void check_window(double slots) {
  if (!(slots >= 1) || slots != std::floor(slots)) {
    throw ModelError(text("A window is ", slots, " slots long. Give a whole number from 1 up, or infinity."));
  }
}

}  // namespace burstq::detail
