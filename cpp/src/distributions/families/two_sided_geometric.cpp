// The geometric and skew Laplace laws: a start, plus one geometric variable, minus another. The skew Laplace
// law (Kozubowski and Inusah, 2006) has
//
//     P(X = n) = (1 - p) (1 - q) / (1 - p q) times p^n for n >= 0, or q^-n for n < 0.

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "distributions/model.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

/// A geometric variable on 0, 1, ..., held by its mean so that a ratio near 1 loses no digits.
struct Side {
  explicit Side(double its_mean) : mean(its_mean), decay(portable::log1p(1 / its_mean)) {}
  double at_least(Int n) const { return n == 0 ? 1 : std::exp(-decay * real(n)); }
  double less_than(Int n) const { return n == 0 ? 0 : -std::expm1(-decay * real(n)); }
  Int draw(Random& random) const { return mean > 0 ? draw_geometric(decay, random) : 0; }

  double mean;
  double decay;
};

// X - start is `up` with probability up_share, and -1 - `down` otherwise.
class TwoSidedGeometric final : public DistributionModel {
 public:
  TwoSidedGeometric(Int start, double up_mean, double down_mean)
      : start_(start),
        up_(up_mean),
        down_(down_mean),
        peak_(1 / (1 + up_mean + down_mean)),
        up_share_((1 + up_mean) / (1 + up_mean + down_mean)),
        down_share_(down_mean * peak_) {}

  double pmf(Int n) const override {
    return peak_ * (n >= start_ ? up_.at_least(n - start_) : down_.at_least(start_ - n));
  }

  double cdf(Int n) const override {
    if (n < start_) return down_share_ * down_.at_least(start_ - 1 - n);
    return sf(n) < 0.5 ? 1 - sf(n) : down_share_ + up_share_ * up_.less_than(n - start_ + 1);
  }

  double sf(Int n) const override {
    if (n >= start_) return up_share_ * up_.at_least(n - start_ + 1);
    return cdf(n) < 0.5 ? 1 - cdf(n) : up_share_ + down_share_ * down_.less_than(start_ - 1 - n);
  }

  double excess(Int n) const override {
    if (n >= start_ - 1) return sf(n) * (1 + up_.mean);
    return mean() - real(n) + cdf(n - 1) * (1 + down_.mean);
  }

  std::pair<double, double> support() const override {
    return {down_.mean > 0 ? -infinity : real(start_), up_.mean > 0 ? infinity : real(start_)};
  }

  double mean() const override { return real(start_) + up_.mean - down_.mean; }

  // The chapter's variance is misprinted; this is p / (1-p)^2 + q / (1-q)^2.
  double var() const override { return up_.mean * (1 + up_.mean) + down_.mean * (1 + down_.mean); }

  double moment(int order) const override {
    return up_share_ * geometric_moment(order, real(start_), 1, up_.mean) +
           down_share_ * geometric_moment(order, real(start_ - 1), -1, down_.mean);
  }

  Int draw(Random& random) const override {
    const Int up = up_.draw(random);
    return std::clamp(start_ + up - down_.draw(random), -largest_count, largest_count);
  }

  std::complex<double> pgf(std::complex<double> z) const override {
    const std::complex<double> rising = whole_power(z, start_) / (1.0 + up_.mean * (1.0 - z));
    return down_.mean > 0 ? rising / (1.0 + down_.mean * (z - 1.0) / z) : rising;
  }

  std::optional<Tail> tail() const override {
    const double constant = up_share_ * std::exp(up_.decay * real(start_ - 1));
    if (up_.mean == 0 || constant == infinity) return std::nullopt;
    return Tail{constant, std::exp(-up_.decay)};
  }

 private:
  Int start_;
  Side up_;
  Side down_;
  double peak_;
  double up_share_;
  double down_share_;
};

}  // namespace

Distribution geometric(double mean, Int start) {
  if (!(mean >= real(start) && mean < infinity)) {
    throw ModelError(text("A geometric law on ", start, ", ", start + 1, ", ... has the mean ", mean,
                          ". Give a finite mean of ", start, " or more."));
  }
  if (mean > real(largest_count) || start < -largest_count) {
    throw LimitError(text("A geometric law has the mean ", mean, " and starts at ", start, ". The limit is ",
                          largest_count, " in size: count in larger units."));
  }
  return Distribution(std::make_shared<TwoSidedGeometric>(start, mean - real(start), 0));
}

Distribution skew_laplace(double p, double q) {
  if (!(p >= 0 && p < 1 && q >= 0 && q < 1)) {
    throw ModelError(
        text("A skew Laplace law has p = ", p, " and q = ", q, ". Each must be from 0 to below 1."));
  }
  return Distribution(std::make_shared<TwoSidedGeometric>(0, p / (1 - p), q / (1 - q)));
}

std::pair<double, double> fit_skew_laplace(const std::vector<Int>& sample) {
  const Distribution observed = empirical(sample);
  const double above = observed.model().excess(0);
  Sum sum_below;
  for (const Int value : sample) sum_below += real(std::max<Int>(-value, 0));
  const double below = sum_below.value() / real(length(sample));
  // (3.3.4) and (3.3.5) in one: the two geometric means exceed `above` and `below` by the same amount,
  // the positive root of x^2 + x = above * below.
  const double shared = 2 * above * below / (1 + std::sqrt(1 + 4 * above * below));
  return {(above + shared) / (1 + above + shared), (below + shared) / (1 + below + shared)};
}

}  // namespace burstq
