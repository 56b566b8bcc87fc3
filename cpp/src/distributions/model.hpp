#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "burstq/distribution.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// The values that a law takes within some range, increasing, with their probabilities.
struct Atoms {
  std::vector<Int> values;
  std::vector<double> probabilities;
};

/// What stands behind a Distribution. Arguments lie within 2 * largest_count in size.
class DistributionModel {
 public:
  DistributionModel() = default;
  DistributionModel(const DistributionModel&) = delete;
  DistributionModel& operator=(const DistributionModel&) = delete;
  virtual ~DistributionModel() = default;

  virtual double pmf(Int n) const = 0;
  virtual double cdf(Int n) const = 0;
  virtual double sf(Int n) const = 0;
  /// E[max(X - n, 0)], to relative accuracy however small.
  virtual double excess(Int n) const = 0;
  virtual std::pair<double, double> support() const = 0;
  virtual double moment(int order) const = 0;
  virtual double mean() const { return moment(1); }
  virtual double var() const = 0;
  virtual Int draw(Random& random) const = 0;

  /// For a finite z other than 1. A value that is not finite stands for a pole or an overflow.
  virtual std::complex<double> pgf(std::complex<double> z) const;
  virtual std::optional<Tail> tail() const { return std::nullopt; }
  /// Tail probabilities below this are not resolved.
  virtual double floor() const { return 0; }
  virtual const Table& table() const;
  /// Those from `low` to `high` that have a probability. Throws LimitError past max_atoms.
  virtual Atoms atoms(Int low, Int high) const;
};

/// The least n in [low, high] where a test that turns true and stays so holds; high + 1 if there is none.
Int first_where(Int low, Int high, const std::function<bool(Int)>& holds);

/// The atoms of clip(X, low, high).
Atoms clipped_atoms(const Distribution& law, Int low, Int high);

/// About the least n in [low, high] with E[max(X - n, 0)] <= tolerance; more than `high` if there is none.
Int least_with_excess(const Distribution& law, Int low, Int high, double tolerance);

/// The same, asking of no n that is much further from `low` than the answer.
Int first_where_near(Int low, Int high, const std::function<bool(Int)>& holds);

/// E[(offset + scale G)^order] for G geometric on 0, 1, ... with the given mean.
double geometric_moment(int order, double offset, double scale, double mean);

/// z^n, for an n of either sign.
std::complex<double> whole_power(std::complex<double> z, Int n);

/// Throws ModelError for a z at which E[z^X] diverges, or depends on a tail that is not known.
[[noreturn]] void refuse_pgf(std::complex<double> z, double radius);

/// A geometric variable on 0, 1, ... with P(G >= n) = e^(-decay n), held at largest_count.
Int draw_geometric(double decay, Random& random);

template <class Draw>
std::vector<Int> draw_many(Int size, const Draw& draw) {
  check_sample_size(size);
  std::vector<Int> draws(size);
  for (Int i = 0; i < size; ++i) {
    check_interrupt(i);
    draws[i] = draw();
  }
  return draws;
}

}  // namespace burstq::detail
