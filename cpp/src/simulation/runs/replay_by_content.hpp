#pragma once

#include <optional>
#include <vector>

#include "burstq/slotted_queue.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// A replay with one-slot service that tallies only the content, from which all else follows. Gives nothing
/// if a count is negative, or if the content reaches `bound`.
std::optional<SlottedResult> replay_by_content(const std::vector<Int>& counts, const SlottedQueue& queue,
                                               Int bound);

}  // namespace burstq::detail
