// What the table of methods calls for several servers whose service takes more than a slot.

#pragma once

#include <optional>
#include <string>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

std::optional<std::string> assess_constant_service(const SlottedArrivals& arrivals,
                                                   const SlottedQueue& queue);
SlottedResult solve_constant_service(const SlottedArrivals& arrivals, const SlottedQueue& queue);

std::optional<std::string> assess_geometric_service(const SlottedArrivals& arrivals,
                                                    const SlottedQueue& queue);
SlottedResult solve_geometric_service(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
