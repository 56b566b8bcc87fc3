#pragma once

#include <optional>

#include "burstq/slotted_arrivals.hpp"
#include "burstq/slotted_queue.hpp"
#include "chains/walk/unbounded.hpp"
#include "distributions/model.hpp"

namespace burstq::detail {

/// A DAR(1)/D/s queue as its solvers see it.
struct DarModel {
  /// Throws unless the queue is stable.
  DarModel(const SlottedArrivals& arrivals, SlottedQueue its_queue);

  /// Lists the counts up to `high`, which stands for all those above it.
  void list_counts(Int high);
  /// The least count above which the rest can be left out of a queue without a capacity.
  Int negligible_count() const;
  /// From the start of one run of equal counts to the next, the backlog takes these steps.
  Steps steps() const;
  /// The root that gives the backlog's tail, where that is geometric.
  std::optional<CramerRoot> tail_root() const;

  Distribution marginal;
  double beta = 0;
  SlottedQueue queue;
  Atoms counts;  ///< after max_removed
};

/// What a method finds; the rest of the result follows from it.
struct DarBacklog {
  Table levels;
  std::optional<LatticeTail> tail;
  double lost = 0;  ///< packets in a slot
  Diagnostics diagnostics;
};

/// The two cases that need a method, each with its counts already listed. `top` is the capacity less the
/// servers.
struct DarMethod {
  DarBacklog (*unbounded)(const DarModel& model);
  DarBacklog (*bounded)(const DarModel& model, Int top);
};

SlottedResult solve_dar(DarModel model, const DarMethod& method);

SlottedResult complete_result(DarModel model, DarBacklog backlog);

}  // namespace burstq::detail
