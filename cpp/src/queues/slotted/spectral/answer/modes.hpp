#pragma once

#include <array>
#include <vector>

#include "queues/slotted/spectral/boundary/boundary.hpp"

namespace burstq::detail {

/// The modes at one z. Mode k has A = A_N t^k with t = lambda_2 / lambda_1, and its xi of (3.33) is the
/// coefficient of tau^k in psi(tau) = E[x_0^(N-l) x_1^l], where x = u_1 + tau u_2.
class Modes {
 public:
  Modes(const Multiplexer& model, const BoundaryLaw& boundary, const SlotMatrix<Complex>& q);

  Complex log_dominant() const { return log_dominant_; }
  Complex log_ratio() const { return log_ratio_; }

  /// psi(tau), from log tau.
  ValueWithError psi(Complex log_tau) const;
  /// The log of a bound on |psi|, but for a factor of 1 / (1 - load), where |tau| = e^log_modulus.
  double log_bound(double log_modulus) const;
  /// How many of the xi_k tau^k can exceed e^log_least.
  Int count_above(double log_modulus, double log_least) const;
  /// xi_k tau^k for the first `count` modes, where the later ones are negligible.
  std::vector<ValueWithError> coefficients(Complex log_tau, Int count) const;

 private:
  const BoundaryLaw& boundary_;
  Int sources_;
  Complex log_dominant_;
  Complex log_ratio_;
  std::array<Complex, 2> second_vector_;  // u_2 of (A.5); u_1 is 1 - u_2
  // Means over the states: of |u_1| and |u_2|, and of |u_1|^2, 2 u_1 conj(u_2) and |u_2|^2.
  std::array<double, 2> mean_size_{};
  std::array<double, 3> mean_square_{};
};

}  // namespace burstq::detail
