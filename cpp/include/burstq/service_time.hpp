#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "burstq/continuous_distribution.hpp"
#include "burstq/matrix.hpp"
#include "burstq/random.hpp"

namespace burstq {

namespace detail {
class ServiceLaw;
}

/// A function of time that is asked for many values at once.
using Curve = std::function<std::vector<double>(const std::vector<double>& times)>;

/// The curve of a function that takes one time.
Curve pointwise(std::function<double(double)> function);

/// Any law of a service time. Its curves are called only while the ServiceTime is being built.
struct GeneralLaw {
  Curve pdf;        ///< may jump, and may be infinite at points
  Curve sf;         ///< P(S > t); where it drops by more than the density accounts for, the law has an atom
  double mean = 0;  ///< sets the scale, and is checked against the density
  double lowest = 0;
  double highest = std::numeric_limits<double>::infinity();
  /// Times near which the density must be looked at, such as its narrow modes. If there are any, `mean` may
  /// have missed them, and is not checked.
  std::vector<double> landmarks{};
};

/// The law of a service in continuous time, with a positive and finite mean. Immutable, cheap to copy, and
/// safe to share between threads.
class ServiceTime {
 public:
  /// Constant.
  explicit ServiceTime(double time);
  static ServiceTime tabulated(const std::vector<double>& times, const std::vector<double>& probabilities);
  /// The time until a chain that starts by `alpha` and moves at the rates `T` leaves its phases. What `alpha`
  /// lacks of 1 is the probability of a time of 0.
  static ServiceTime phase_type(std::vector<double> alpha, Matrix T);
  static ServiceTime general(const GeneralLaw& law);

  double mean() const;
  /// The density, without the atoms.
  double pdf(double time) const;
  ContinuousDistribution distribution() const;
  double draw(Random& random) const;

  /// For burstq's own solvers.
  const detail::ServiceLaw& law() const { return *law_; }

 private:
  explicit ServiceTime(detail::ServiceLaw law);

  std::shared_ptr<const detail::ServiceLaw> law_;
};

}  // namespace burstq
