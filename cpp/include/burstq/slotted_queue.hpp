#pragma once

#include <cstdint>
#include <optional>

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"

namespace burstq {

/// Servers and their buffer, in slotted time. With X packets arriving in a slot:
///
///     content = clip(backlog + max(X, -max_removed), 0, capacity)      the excess is lost
///     next backlog = content - departures
struct SlottedQueue {
  std::int64_t servers = 1;
  Distribution service{1};                  ///< in slots, 1 or more
  std::optional<std::int64_t> capacity;     ///< counts those in service
  std::optional<std::int64_t> max_removed;  ///< the most that a negative count removes

  /// Throws ModelError unless the fields make sense. Every solver calls it.
  void check() const;
  /// The work offered to each server in a slot, by counts with this law.
  double load(const Distribution& counts) const;
  /// The same, for counts of the given mean that are never negative.
  double load(double rate) const;
};

struct SlottedResult {
  Distribution backlog;  ///< before a slot's arrivals
  Distribution content;  ///< after them
  Distribution work;     ///< the slots of service that the content still needs
  Distribution waiting;  ///< of an accepted packet, as if nothing were removed afterwards
  Distribution delay;    ///< waiting plus service
  double loss_ratio = 0;
  double removal_ratio = 0;
  double utilization = 0;
  Diagnostics diagnostics;
};

}  // namespace burstq
