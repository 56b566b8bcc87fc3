#pragma once

#include <functional>
#include <vector>

#include "burstq/em.hpp"
#include "fitting/em/sufficient_statistics.hpp"

namespace burstq::detail {

struct EmStep {
  double log_likelihood;  ///< of the model that the given statistics make
  SufficientStatistics next;
};

/// One starting point, on its way up.
struct EmRun {
  /// An M-step and then an E-step.
  std::function<EmStep(ForwardBackward&, const SufficientStatistics&)> step;
  SufficientStatistics statistics;
  double parameters = 0;  ///< where runs differ in these, Schwarz's criterion compares them
  Vector history = {};
  bool converged = false;
};

/// Throws unless the options are sound, and the passes over so many symbols fit in memory.
void check_em_size(const EmOptions& options, Int symbols);

/// Runs each a little, the better ones further, and the best until it converges. Its statistics are then the
/// outcome of an E-step on the whole trace. Adds to `iterations`.
EmRun best_of_restarts(std::vector<EmRun> runs, ForwardBackward& trace, const EmOptions& options,
                       Int& iterations);

}  // namespace burstq::detail
