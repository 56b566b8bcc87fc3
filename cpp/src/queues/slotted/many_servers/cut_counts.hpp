// Cuts the counts of a slot to a finite range, and deepens the cut until it has no part in the answer.

#pragma once

#include <functional>
#include <optional>
#include <string>

#include "queues/slotted/matrix_analytic/queue.hpp"

namespace burstq::detail {

struct CutCounts {
  std::vector<Matrix> blocks;  ///< of one slot
  double rate;
  double tolerance;    ///< the probability that a solver may leave out
  double left_out;     ///< the packets that a slot lacks by the cut
  bool finite_memory;  ///< without which no tail is geometric

  /// For a chain that climbs by up to `reach` in a step, whose tail falls by e^-decay at each level, and
  /// whose steps lack the probability `mass`.
  Truncation truncation(double mass, Int reach, const std::function<double()>& decay) const;
};

struct PoolAnswer {
  SlottedResult result;
  double accepted = 0;  ///< packets per slot
  double lost = 0;
  Truncation cut;
};

/// Checks that the queue is stable, and adds the ratios.
SlottedResult solve_with_cut_counts(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                                    PoolAnswer (*solve)(const CutCounts&, const SlottedQueue&));

}  // namespace burstq::detail
