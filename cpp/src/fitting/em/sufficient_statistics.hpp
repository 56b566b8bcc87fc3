#pragma once

#include <vector>

#include "burstq/random.hpp"
#include "fitting/em/forward_backward.hpp"

namespace burstq::detail {

/// Every move is given this much of an occurrence, so that no model is reducible and no trace impossible.
constexpr double em_prior = 1e-8;

/// What a trace is expected to have held: all that the M-step needs. Any entries of 0 or more give a model.
struct SufficientStatistics {
  Vector first, last;  ///< the laws of the phase at the two ends
  /// By class, the moves between phases that bring it. For a BMAP a further matrix follows, with the moves
  /// that bring nothing, and on its diagonal the time spent in each phase.
  std::vector<Matrix> moves;
};

/// A start for EM: a guess at the phase in each step. Starts differ in the time scale at which they follow
/// the level of the series; some are cycles, and some are noise.
std::vector<Int> guessed_phases(const Vector& levels, Int phases, Int start, Random& random);

/// The moves of such a guess, blurred, because EM cannot raise a 0.
SufficientStatistics statistics_of(const std::vector<Int>& guess, const Symbols& series,
                                   const Vector& frequencies, Int phases, Random& random);

/// Adds the prior to the moves of each class, in proportion to its frequency.
SufficientStatistics with_prior(SufficientStatistics statistics, const Vector& frequencies);

/// Leads the trace's last move back to its first phase. Each phase is then entered as often as it is left, so
/// the model's steady state is the trace's own average, even where the trace drifts. `first` becomes the
/// steady law after an arrival.
void make_cyclic(SufficientStatistics& statistics, Int classes);

/// The phases by rising key.
std::vector<Int> phases_by(const Vector& keys);

}  // namespace burstq::detail
