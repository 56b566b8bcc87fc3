// The solvers for pools. Each `assess` gives the reason why its solver does not take a queue, if there is
// one.

#pragma once

#include <optional>
#include <string>

#include "burstq/continuous_queue.hpp"

namespace burstq::detail {

/// Throws UnstableQueueError for a queue without a steady state.
void check_stable(const ContinuousQueue& queue);

/// BMAP/M/c/N+M, and Erlang's loss system with any law of service.
std::optional<std::string> assess_birth_death(const ContinuousQueue& queue);
ContinuousResult solve_birth_death(const ContinuousQueue& queue);

/// BMAP/D/c. The queue must have no capacity and no patience.
std::optional<std::string> assess_crommelin(const ContinuousQueue& queue);
ContinuousResult solve_crommelin(const ContinuousQueue& given);

/// BMAP/PH/c/N+M.
std::optional<std::string> assess_phase_type(const ContinuousQueue& queue);
ContinuousResult solve_phase_type(const ContinuousQueue& queue);

/// BMAP/G/c/N+M, approximately, with a phase-type law in place of the service.
std::optional<std::string> assess_phase_fit(const ContinuousQueue& queue);
ContinuousResult solve_phase_fit(const ContinuousQueue& queue);

}  // namespace burstq::detail
