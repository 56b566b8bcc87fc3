#pragma once

#include <optional>
#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

/// The Wiener-Hopf problem of a walk with step S and pgf phi:
///
///     T(z) = (1 - phi(z)) / (1 - 1/z) = sum of P(S < -n) z^-n  -  z sum of P(S > n) z^n,      n >= 0
///
/// splits into a part with no positive powers, times exp(sum of c_n z^n over n > 0). The walk reflected at 0
/// has the pgf exp(sum of c_n (1 - z^n)). All is worked on the circle |z| = e^tilt, between T's roots at 1
/// and e^decay, so that rounding errors shrink along the tail instead of burying it.
struct FactorProblem {
  std::vector<double> up_tails;    ///< P(S > n)
  std::vector<double> down_tails;  ///< P(S < -n)
  double decay = 0;
  double tilt = 0;
};

struct Factorisation {
  std::vector<double> weights;  ///< P(level = n) / P(level = 0)
  /// The coefficients of log(T / its down half) on the circle, the negative powers wrapped to the end.
  std::vector<double> cepstrum;
  /// About how much weight * n^2 was lost in rounding.
  double unresolved_square = 0;
  bool divided_root = false;
};

/// Finds `levels` weights by transforms of `size` points; or nothing, where that size is too short for
/// `tolerance`.
///
/// Near load 1 the root at e^decay gives a tail far longer than any step. With `divide_root` it is taken out
/// first, so that the size does not grow with the load, and the weights go on exactly as e^(-decay n).
std::optional<Factorisation> factorise(const FactorProblem& problem, Int size, Int levels, bool divide_root,
                                       double tolerance);

/// The factor of T with no positive powers, at z = e^t, for t from 0 to the decay.
double down_factor(const FactorProblem& problem, const Factorisation& factors, double t);

}  // namespace burstq::detail
