// A packet that arrives at the time u into a service, with q whole services ahead of it, waits for
// R + S_1 + ... + S_q. The rate of such packets comes from the arrivals alone, and is written in some
// functions of time as the sum over j of w(j, q) phi_j(u). The rest R of the service comes from its law
// alone, with the measures r_j: dF(t) times phi_j(u) du, for u < t.

#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <tuple>
#include <utility>
#include <vector>

#include "numerics/analysis/poisson.hpp"
#include "queues/continuous/one_server/waiting.hpp"

namespace burstq::detail {

class WaitTable {
 public:
  /// (2 i, j) and (2 i + 1, j): the real and imaginary parts of the transform of r_j, at point i of some
  /// evenly spaced ones.
  using RestTransforms = std::function<Matrix(const ServiceTransform* points, Int count)>;

  /// `lasts` has the mass of each r_j.
  WaitTable(std::vector<TruncatedSequence> rates, const double* lasts, RestTransforms rests);

  /// w(j, .).
  const std::vector<TruncatedSequence>& rows() const { return rows_; }
  Int entries() const { return entries_; }
  /// [q]: P(busy, and q whole services ahead).
  const TruncatedSequence& masses() const { return masses_; }
  /// The same for q or more.
  double mass_from(Int q) const {
    return q < masses_.end() ? from_[std::max(q, masses_.first) - masses_.first] : 0;
  }
  /// E[e^(-s W); busy, and `fewest` whole services ahead or more] at each point.
  std::vector<Complex> transforms(const std::vector<ServiceTransform>& points, Int fewest = 0) const;

 private:
  void add_transforms(const ServiceTransform* points, Int count, Int fewest, Complex* totals) const;

  std::vector<TruncatedSequence> rows_;
  RestTransforms rests_;
  Int entries_ = 0;
  TruncatedSequence masses_;
  Vector from_;

  // By the first point, the number of points and `fewest`. Waiting and delay often ask for the same ones.
  mutable std::map<std::tuple<double, double, Int, Int>, std::vector<Complex>> known_;
  mutable std::mutex mutex_;
};

}  // namespace burstq::detail
