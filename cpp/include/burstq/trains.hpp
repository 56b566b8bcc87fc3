#pragma once

#include <memory>

#include "burstq/dar.hpp"
#include "burstq/slotted_arrivals.hpp"

namespace burstq {

/// In each slot `sessions` new trains start, and each sends one packet a slot for `length` slots, beginning
/// at once. The sessions are DAR(1) or independent; Poisson ones give M/G/infinity traffic.
std::shared_ptr<SlottedArrivals> trains(const Dar& sessions, const Distribution& length);

}  // namespace burstq
