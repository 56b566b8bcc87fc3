#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "burstq/random.hpp"

namespace burstq {

namespace detail {
class DistributionModel;
}

/// No count is larger than this in size, so that sums of a few cannot overflow. A larger draw is held here.
constexpr std::int64_t largest_count = std::int64_t{1} << 60;

/// P(X > n) ~ constant * ratio^n.
struct Tail {
  double constant = 0;
  double ratio = 0;
};

/// A distribution written out: a list of weights, which may go on geometrically.
struct Table {
  std::vector<double> weights;       ///< in proportion to the probabilities
  std::int64_t first = 0;            ///< weights[i] belongs to first + i,
  std::vector<std::int64_t> values;  ///< or to values[i], increasing, where these are given
  /// Where positive, the last `period` weights repeat for ever: weight(n + period) = weight(n) e^(-decay
  /// period).
  std::int64_t period = 0;
  double decay = 0;
  /// Where positive, the support has no end, and tail probabilities below this are not resolved.
  double floor = 0;
  std::optional<Tail> tail;
};

/// A law on the integers: an input of a model, or a result. Immutable, cheap to copy, and safe to share
/// between threads. A result's probabilities are worked out when they are first asked for.
class Distribution {
 public:
  /// All the probability at `value`.
  explicit Distribution(std::int64_t value = 0);
  explicit Distribution(Table table);
  explicit Distribution(std::shared_ptr<const detail::DistributionModel> model) : model_(std::move(model)) {}

  double pmf(std::int64_t n) const;
  double cdf(std::int64_t n) const;
  /// P(X > n), without the cancellation of 1 - cdf.
  double sf(std::int64_t n) const;
  /// The least n with cdf(n) >= q: a whole number, or infinite.
  double ppf(double q) const;
  /// The least n with sf(n) <= q.
  double isf(double q) const;

  double mean() const;
  double var() const;
  /// E[X^order].
  double moment(int order) const;
  /// E[z^X]. Where that diverges, a law given by a formula and a spectral result give its analytic
  /// continuation, and any other throws ModelError.
  std::complex<double> pgf(std::complex<double> z) const;
  /// The least and the greatest value; either may be infinite.
  std::pair<double, double> support() const;
  /// Empty unless the tail is geometric.
  std::optional<Tail> tail() const;

  std::int64_t draw(Random& random) const;
  std::vector<std::int64_t> sample(std::int64_t size, Random& random) const;

  /// What a result or a tabulated law is made of. Throws UnsupportedModelError for a law given by a formula.
  const Table& table() const;

  /// For burstq's own solvers.
  const detail::DistributionModel& model() const { return *model_; }

 private:
  std::shared_ptr<const detail::DistributionModel> model_;
};

}  // namespace burstq
