// The packets that a BMAP brings in a random time, by uniformisation: with K_0 = I + D_0 / theta and
// K_b = D_b / theta, P(k, t) is the sum over j of Poisson(j; theta t) times the coefficient of z^k in K(z)^j.

#pragma once

#include <utility>
#include <vector>

#include "burstq/bmap.hpp"
#include "numerics/linear/dense.hpp"
#include "service/service_law.hpp"

namespace burstq::detail {

/// Which counts are told apart, and which probabilities may be left out.
struct CountTruncation {
  Int cap;           ///< counts from here up are lumped
  double least;      ///< what is negligible at count 0
  double depth = 0;  ///< at the cap, only e^-depth of that is: a rare long jump may cause a rare loss

  double low = 1e-30;  ///< what is negligible of the chance of few arrivals, on which no loss rests

  double floor(double count) const;
};

/// A BMAP seen at the ticks of a Poisson clock.
struct UniformisedBmap {
  UniformisedBmap(const Bmap& process, Int cap);

  Int phases() const { return steps.front().second.rows(); }
  Int largest() const { return steps.back().first; }
  /// K(e^x).
  Matrix weighted(double x) const;
  /// A number of ticks that brings fewer than `cap` packets with a probability below `floor`, or infinity if
  /// that takes more than `most`.
  double needed_to_fill(Int cap, double floor, double most) const;

  double rate;                                ///< theta
  std::vector<std::pair<Int, Matrix>> steps;  ///< b and K_b, from b = 0 to the cap at most
};

/// The largest row sum of a matrix to the power 1, 2, 4, ..., which may be far beyond a double.
class PowerNorm {
 public:
  explicit PowerNorm(Matrix matrix) : scaled_(std::move(matrix)) { rescale(); }

  double power() const { return power_; }
  double logarithm() const { return logarithm_; }
  void square();

 private:
  void rescale();

  Matrix scaled_;
  double power_ = 1;
  double logarithm_ = 0;
};

/// Blocks for the counts 0, 1, ... side by side. The last one stands for its own count and all above.
template <class T>
struct BasicCounts {
  BasicMatrix<T> blocks;

  Int phases() const { return blocks.rows(); }
  Int last() const { return blocks.cols() / phases() - 1; }
  BasicView<const T> range(Int first, Int count) const {
    return BasicView<const T>(blocks).col_range(first * phases(), count * phases());
  }
  BasicView<const T> operator[](Int k) const { return range(k, 1); }

  /// Block k of these is the sum of ours from k on.
  BasicCounts tails() const {
    BasicCounts sums = *this;
    for (Int i = 0; i < phases(); ++i) {
      for (Int j = last() * phases() - 1; j >= 0; --j) sums.blocks(i, j) += sums.blocks(i, j + phases());
    }
    return sums;
  }
};

using Counts = BasicCounts<double>;

/// Services up to `near` are followed tick by tick. Those beyond are sure to reach the cap if `fills`, and
/// are otherwise negligible.
struct Horizon {
  double near;  ///< where it `fills`, twice the time that that takes
  bool fills;
  Int ticks;  ///< after so many the cap is reached, or the service is over
};

/// For services that matter up to `end`. Throws LimitError if they span too many ticks.
Horizon find_horizon(const UniformisedBmap& ticks, const CountTruncation& cut, double end);

/// A rule up to `end` that resolves the Poisson weights of a clock of this rate, and e^(-s t) for
/// |s| <= frequency.
std::vector<Node> uniformisation_rule(const ServiceLaw& service, double end, double rate, double frequency);

/// A_k(s) of (3.9) and E_k(s) of (3.10), with the same last count.
template <class T>
struct ServiceArrivals {
  BasicCounts<T> completion;  ///< A: the arrivals in a whole service
  BasicCounts<T> sojourn;     ///< E: the time that a service spends with so many arrivals behind it
};

/// At s = 0.
ServiceArrivals<double> service_counts(const Bmap& process, const ServiceLaw& service,
                                       const CountTruncation& cut);

/// At evenly spaced s, leaving out what follows the time `end`.
std::vector<ServiceArrivals<Complex>> service_counts(const Bmap& process, const ServiceLaw& service,
                                                     const CountTruncation& cut,
                                                     const std::vector<Complex>& points, double end);

/// For each row of `weights`, the sum over j of weights(row, j) K(z)^j. All have the same last count, which
/// is the cap if `to_cap`.
std::vector<Counts> mix_powers(const UniformisedBmap& ticks, const Matrix& weights,
                               const CountTruncation& cut, bool to_cap);

}  // namespace burstq::detail
