// What the table of methods calls for the multiplexer.

#pragma once

#include <optional>
#include <string>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::detail {

std::optional<std::string> assess_spectrum(const SlottedArrivals& arrivals, const SlottedQueue& queue);
SlottedResult solve_by_spectrum(const SlottedArrivals& arrivals, const SlottedQueue& queue);

std::optional<std::string> assess_approximation(const SlottedArrivals& arrivals, const SlottedQueue& queue);
SlottedResult solve_by_approximation(const SlottedArrivals& arrivals, const SlottedQueue& queue);

}  // namespace burstq::detail
