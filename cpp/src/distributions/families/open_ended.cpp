// A law from another library, known by a long list of probabilities and by its first two moments. Past the
// list it has a Pareto tail, P(X > n) ~ n^-index, fitted to the list's middle and end.

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "distributions/model.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq {
namespace {

using namespace detail;

// Libraries take a pmf from logarithms of factorials, which costs digits at large counts.
constexpr double sum_tolerance = 1e-7;

/// Beyond the list, which has `size` entries from `first`: P(X > n) = mass * (x(n) / x(last))^-index,
/// where x(n) = n - first + 3/2 is the far edge of n's cell, with the first value counted as 1.
class PowerTailed final : public DistributionModel {
 public:
  PowerTailed(Table head, double mass, double index, double mean, double var)
      : first_(head.first),
        last_(head.first + length(head.weights) - 1),
        head_(std::move(head)),
        mass_(mass),
        index_(index),
        mean_(mean),
        var_(var) {
    // The true mean gives the tail's excess more exactly than the fitted power does, unless it is lost in
    // rounding.
    const double implied = (mean - (1 - mass) * head_.mean()) - mass * real(last_);
    tail_excess_ = implied > 1e-7 * std::abs(mean) || index <= 1 ? implied : mass * edge(last_) / (index - 1);
  }

  double pmf(Int n) const override {
    if (n <= last_) return (1 - mass_) * head_.pmf(n);
    return -sf(n - 1) * std::expm1(-index_ * std::log1p(1 / edge(n - 1)));
  }
  double cdf(Int n) const override { return n <= last_ ? (1 - mass_) * head_.cdf(n) : 1 - sf(n); }
  double sf(Int n) const override {
    return n <= last_ ? (1 - mass_) * head_.sf(n) + mass_ : mass_ * std::pow(edge(n) / edge(last_), -index_);
  }
  double excess(Int n) const override {
    if (n > last_) return tail_excess_ * std::pow(edge(n) / edge(last_), std::min(1 - index_, 0.0));
    return (1 - mass_) * head_.model().excess(n) + mass_ * real(last_ - n) + tail_excess_;
  }

  std::pair<double, double> support() const override { return {head_.support().first, infinity}; }
  double mean() const override { return mean_; }
  double var() const override { return var_; }
  double moment(int order) const override {
    if (order == 2) return var_ + mean_ * mean_;
    // The fitted index is off by about 1 / size, which must not turn an infinite moment into a large one.
    if (index_ < order + 1e-4) return infinity;
    return (1 - mass_) * head_.moment(order) +
           mass_ * std::pow(real(last_), order) * index_ / (index_ - order);
  }

  std::complex<double> pgf(std::complex<double> z) const override {
    if (std::abs(z) > unit_radius) refuse_pgf(z, 1);
    // Past the list, P(X > last + j) = mass E[e^(-j T / edge)] with T a gamma variable of shape `index`: a
    // mixture of geometric laws, summed by the trapezoid rule in log T.
    const double width = 1 / std::sqrt(std::max(index_, 1.0));
    std::complex<double> beyond = 0;
    for (int node = -400; node <= 50; ++node) {
      const double t = index_ * std::exp(0.2 * width * node);
      const double stop = -std::expm1(-t / edge(last_));
      const double density = std::exp(index_ * std::log(t) - t - std::lgamma(index_));
      beyond += 0.2 * width * density * stop / (1.0 - z + z * stop);
    }
    return (1 - mass_) * head_.pgf(z) + mass_ * whole_power(z, last_ + 1) * beyond;
  }

  Int draw(Random& random) const override {
    const double level = random.uniform();
    if (level >= mass_) return head_.draw(random);
    // The least n whose edge lies beyond the point where sf falls to this level.
    const double beyond = edge(last_) * (portable::pow(level / mass_, -1 / index_) - 1);
    return std::min(last_ + 1 + static_cast<Int>(std::min(beyond, real(largest_count))), largest_count);
  }

 private:
  double edge(Int n) const { return real(n - first_) + 1.5; }

  Int first_;
  Int last_;
  Distribution head_;
  double mass_;
  double index_;
  double mean_;
  double var_;
  double tail_excess_ = 0;
};

}  // namespace

Distribution open_ended(Int first, std::vector<double> probabilities, double mean, double var) {
  const Int size = length(probabilities);
  if (size < 2) throw ModelError(text("An open-ended law has ", size, " probabilities. List at least two."));
  Sum listed;
  for (const double probability : probabilities) listed += probability;

  const double last = probabilities.back();
  const bool complete = last < underflow_floor;
  const Int middle = size / 2;
  const double index =
      complete ? 0 : std::log(probabilities[middle - 1] / last) / std::log(real(size) / real(middle)) - 1;
  const double mass = complete ? 0 : last * real(size) * std::pow(1 + 0.5 / real(size), -index) / index;
  // The fit is good to a few parts in a million of what it covers.
  if (!(mass >= 0 && std::abs(listed.value() + mass - 1) <= sum_tolerance + 1e-5 * mass)) {
    throw LimitError(
        text("The ", size, " probabilities from ", first, " on sum to ", listed.value(),
             complete ? ": they have lost digits" : ", and the rest of the law is not a power tail",
             ". Count in larger units."));
  }

  Table head;
  head.first = first;
  head.weights = std::move(probabilities);
  if (!complete) {
    const double missing = 1 - listed.value();
    return Distribution(
        std::make_shared<PowerTailed>(std::move(head), mass > 1e-7 ? missing : mass, index, mean, var));
  }
  head.floor = underflow_floor;
  return Distribution(std::move(head));
}

}  // namespace burstq
