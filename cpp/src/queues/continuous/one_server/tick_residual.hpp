#pragma once

// The measures r_j of wait_table.hpp for phi_j(u) = Poisson(j; theta u): the rest of a service after j ticks.

#include <vector>

#include "queues/continuous/one_server/waiting.hpp"

namespace burstq::detail {

/// The measures r_j, times theta. Holds on to the service law.
class TickResidual {
 public:
  /// Good for moments up to `order`.
  TickResidual(const ServiceLaw& service, const UniformisedBmap& ticks, const CountTruncation& cut,
               int order);

  double rate() const { return rate_; }
  Int ticks() const { return std::min(horizon_.ticks + 1, length(ended_)); }
  double far_from() const { return horizon_.fills ? horizon_.near : infinity; }
  Int work() const { return 8 * length(ended_); }

  /// (p, j): the moment p of r_j, in mean services.
  Matrix moments(int order) const;
  /// The transform of each r_j.
  std::vector<Complex> transforms(const ServiceTransform& at) const;

 private:
  const ServiceLaw& service_;
  double rate_;
  Horizon horizon_;
  Vector ended_;  // the probability that a service within the horizon has so many ticks
};

}  // namespace burstq::detail
