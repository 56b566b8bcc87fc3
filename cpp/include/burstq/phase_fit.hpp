#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "burstq/matrix.hpp"
#include "burstq/service_time.hpp"

namespace burstq {

/// A phase-type law that stands in for another, as `ServiceTime::phase_type(alpha, T)` takes it.
struct PhaseFit {
  std::vector<double> alpha;
  Matrix T;
  /// The root of the integrated squared errors of P(S > x) and E[(S - x)+], with the mean as the unit of
  /// time.
  double misfit = 0;
};

/// The Coxian law of the same mean whose shape is nearest to that of `law`. It has at most `phases` phases,
/// from 1 to 20, and fewer where more would not help. By default that is 3, or up to 12 for a law so narrow
/// that it needs them. A phase-type law that is small enough is its own fit.
PhaseFit fit_phase_type(const ServiceTime& law, std::optional<std::int64_t> phases = std::nullopt);

}  // namespace burstq
