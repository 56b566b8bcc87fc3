#pragma once

// The functions of time in which lattice.cpp writes the intensity of loss within one step. A table over them
// has a row for each state, and a column for each function.

#include <memory>
#include <vector>

#include "queues/continuous/transient/losses.hpp"

namespace burstq::detail {

class StepBasis {
 public:
  /// What a table is multiplied by, for its value at some time or for its integral until then.
  struct Weights {
    Vector now;
    Vector so_far;
  };

  StepBasis() = default;
  StepBasis(const StepBasis&) = delete;
  StepBasis& operator=(const StepBasis&) = delete;
  virtual ~StepBasis() = default;

  virtual Int size() const = 0;
  /// The ticks or products in one step, each of which rounds.
  virtual double roundings() const = 0;
  virtual Weights weights(double u) const = 0;
  /// The rate of loss while no packet leaves, from the rate at each content and phase.
  virtual Matrix without_departures(const Matrix& loss) = 0;
  /// Writes the rows of the empty queue, K_0' = sum over b of D_b K_b, from their values at the step's start.
  virtual void fill_empty(Matrix& table, const Vector& at_start) const = 0;
  /// Adds the errors of the basis itself, for each state, in the integral until u and in the value at u.
  virtual void add_errors(const Matrix& /*table*/, double /*u*/, double* /*so_far*/, double* /*now*/) const {}
};

/// Poisson(j; theta u), which is exact.
std::unique_ptr<StepBasis> poisson_basis(const ContinuousQueue& queue, double step);

/// For fast phases, polynomials on panels. They resolve the smallest losses at the `early` times, which are
/// within the first step, and each is then halved so many times.
std::unique_ptr<StepBasis> panel_basis(const ContinuousQueue& queue, double step, Vector early, int halvings);

}  // namespace burstq::detail
