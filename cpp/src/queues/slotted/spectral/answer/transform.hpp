#pragma once

#include "queues/slotted/spectral/boundary/boundary.hpp"

namespace burstq::detail {

/// The pgf of one quantity at complex points, by (4.1), (5.4) and (6.7). Not for sharing between threads.
class Transform {
 public:
  Transform(const Multiplexer& model, const BoundaryLaw& boundary, Quantity quantity)
      : model_(model), boundary_(boundary), quantity_(quantity), one_slot_(Distribution(1)) {}

  /// At z = e^log_z. The error is large, or NaN, where the formula cancels: near 0, near the roots inside the
  /// unit disk, and far outside it.
  ValueWithError at(Complex log_z);

  /// About the multiplications so far.
  double effort() const { return effort_; }

 private:
  ValueWithError sum_over_modes(const SlotMatrix<Complex>& q, const ServicePgf& service, Complex log_z,
                                Int lag);

  const Multiplexer& model_;
  const BoundaryLaw& boundary_;
  Quantity quantity_;
  ServicePgf one_slot_;
  double effort_ = 0;
};

}  // namespace burstq::detail
