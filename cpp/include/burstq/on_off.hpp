#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/slotted_arrivals.hpp"

namespace burstq {

/// Geometric silences of 1 slot or more, between bursts of `length` slots. Each slot of a burst brings `size`
/// packets, 1 or more, drawn afresh.
std::shared_ptr<SlottedArrivals> on_off(double mean_off, const Distribution& length,
                                        const Distribution& size);

/// The same silences, between bursts that are drawn with equal chances from a list of counts by slot.
std::shared_ptr<SlottedArrivals> on_off_from_bursts(std::vector<std::vector<std::int64_t>> bursts,
                                                    double mean_off);

}  // namespace burstq
