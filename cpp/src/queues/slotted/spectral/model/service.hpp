#pragma once

#include <vector>

#include "burstq/distribution.hpp"
#include "numerics/analysis/cubic_series.hpp"
#include "numerics/analysis/significant_terms.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// The pgf S(y) of a service time (2.14), as (the sum of shares[i] y^times[i]) / (1 - ratio y). The ratio is
/// 0 but for a geometric law, whose pole matters under a light load and would be lost from a list.
class ServicePgf {
 public:
  explicit ServicePgf(const Distribution& law);

  DoubleDouble at(DoubleDouble y) const;
  /// S(y) - 1, from log y. For a real y past a geometric law's pole it is infinite.
  double surplus(double log_y) const;
  Complex surplus(Complex log_y) const;
  /// S(1 + h) - 1. A term whose moment is infinite is left at 0.
  const CubicSeries& surplus_series() const { return surplus_series_; }
  DoubleDouble mean() const { return surplus_series_.terms[1]; }
  /// Whether E[S^order] is finite, for an order up to 3.
  bool has_moment(int order) const { return order <= finite_moments_; }
  /// The relative error of the third moment, where it rests on a fitted power tail.
  double relative_error() const { return relative_error_; }
  /// S(y) / y^lag for a y in [-1, 1] and a lag of 0 or 1.
  DoubleDouble lagged(DoubleDouble y, Int lag) const;

  /// Whether the list reaches as far as S needs at this modulus. It does not where S diverges.
  bool is_known_at(double log_modulus) const { return is_whole_ || terms(log_modulus) < length(times_); }
  /// How many of the times matter at this modulus.
  Int terms(double log_modulus) const { return significant_.at(log_modulus); }

  Int time(Int i) const { return times_[i]; }
  double share(Int i) const { return shares_[i].high; }
  double ratio() const { return ratio_.high; }
  /// The greatest common divisor of all the times that can occur.
  Int stride() const { return stride_; }

 private:
  void list(const Distribution& law);
  void find_moments(const Distribution& law);
  template <class T>
  T surplus_at(T log_y) const;

  std::vector<Int> times_;
  std::vector<DoubleDouble> shares_;
  Vector from_;  // the sum of the shares from each one on, and a last 0
  DoubleDouble ratio_;
  Int stride_ = 1;
  bool is_whole_ = true;
  int finite_moments_ = 3;
  double relative_error_ = 0;
  SignificantTerms significant_;
  CubicSeries surplus_series_;
};

}  // namespace burstq::detail
