// A packet that arrives after j ticks of a service, with q whole services ahead of it, waits for
// R_j + S_1 + ... + S_q. The rate w(j, q) of such packets comes from the arrivals alone. The rest R_j of the
// service comes from its law alone, with the measure r_j: dF(t) times Poisson(j; theta u) du, for u < t.

#pragma once

#include <map>
#include <mutex>
#include <tuple>
#include <utility>
#include <vector>

#include "numerics/analysis/poisson.hpp"
#include "queues/continuous/one_server/waiting.hpp"

namespace burstq::detail {

/// The measures r_j, times theta. Holds on to the service law.
class ResidualService {
 public:
  /// Good for moments up to `order`.
  ResidualService(const ServiceLaw& service, const UniformisedBmap& ticks, const CountTruncation& cut,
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

class WaitTable {
 public:
  explicit WaitTable(ResidualService rests) : residual(std::move(rests)) {}

  /// E[e^(-s W); busy] at each point.
  std::vector<Complex> transforms(const std::vector<ServiceTransform>& points) const;
  /// P(W > x; busy) for a constant service time. `mass` is P(busy).
  double sf(double x, double service, double mass) const;

  ResidualService residual;
  std::vector<TruncatedSequence> rows;  ///< w(j, .) / theta
  TruncatedSequence above;              ///< P(busy, and more than q whole services ahead)

 private:
  void add_transforms(const ServiceTransform* points, Int count, Complex* totals) const;

  // By the first point and the number of points. Waiting and delay ask for the same ones.
  mutable std::map<std::tuple<double, double, Int>, std::vector<Complex>> known_;
  mutable std::mutex mutex_;
};

}  // namespace burstq::detail
