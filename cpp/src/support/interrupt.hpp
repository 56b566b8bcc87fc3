#pragma once

#include <cstdint>

namespace burstq::detail {

/// Gives the caller's InterruptScope its turn. Costs one reading of the clock.
void check_interrupt();

/// The same for a loop whose passes take nanoseconds.
inline void check_interrupt(std::int64_t pass) {
  if ((pass & 0xFFFF) == 0) check_interrupt();
}

}  // namespace burstq::detail
