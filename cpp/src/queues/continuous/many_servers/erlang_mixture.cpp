// P(W > t) = sum over i of P(S > i) w_i(t), where w_i is the chance that exactly i stages end by the time t.
// Taken in any order, the stages are a birth process, so w is Poisson for theta = 0 and otherwise negative
// binomial:
//
//     w_0 = e^(-(q + theta) t),    w_(i+1) = w_i (q / theta + 1 + i) (1 - e^(-theta t)) / (i + 1).

#include "queues/continuous/many_servers/erlang_mixture.hpp"

#include <cmath>

#include "distributions/continuous_model.hpp"
#include "distributions/model.hpp"
#include "numerics/analysis/poisson.hpp"
#include "support/lazy.hpp"
#include "support/portable_math.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

double sf_at_one_rate(const Distribution& stages, double mean) {
  const Table& table = stages.table();
  const double listed = real(table.first + length(table.weights));
  const auto is_beyond = [&](double ticks, double deviations) {
    return ticks - deviations * std::sqrt(ticks) > listed;
  };
  if (table.period == 1 && is_beyond(mean * std::exp(-table.decay), 9)) {
    const double last = stages.sf(static_cast<Int>(listed));
    return last > 0 ? std::exp(std::log(last) + table.decay * listed + mean * std::expm1(-table.decay)) : 0;
  }
  if (mean > 1e13 || (is_beyond(mean, 40) && (table.period == 0 || table.decay * (mean - listed) > 2000)))
    return 0;
  const TruncatedSequence ticks = poisson_weights(mean, 1e-305, 1e-18);
  double total = 0;
  for (Int i = ticks.end() - 1; i >= ticks.first; --i) total += ticks.at(i) * stages.sf(i);
  return total;
}

double sf_at_rising_rates(const Wait& wait, double t) {
  const double spread = -std::expm1(-wait.speedup * t);
  const double first = (wait.rate + wait.speedup) * (spread / wait.speedup);
  // In units of e^exponent, since w_0 may underflow.
  double exponent = -(wait.rate + wait.speedup) * t;
  double weight = 1, total = 0;
  for (Int i = 0;; ++i) {
    const double above = wait.stages.sf(i);
    if (above == 0 || weight < 1e-25 * total) break;
    total += weight * above;
    weight *= (first + real(i) * spread) / real(i + 1);
    if (weight < 1e100) continue;
    exponent += std::log(weight);
    total /= std::exchange(weight, 1);
  }
  return total > 0 ? std::exp(exponent + std::log(total)) : 0;
}

/// E[W^order] q^order, of the packets that wait.
double scaled_moment(const Wait& wait, int order) {
  if (wait.speedup == 0) {
    // E[S (S + 1) ... (S + order - 1)], by the coefficients of that product.
    Vector coefficients{0, 1};
    for (int k = 1; k < order; ++k) {
      coefficients.push_back(0);
      for (Int p = k + 1; p >= 1; --p) coefficients[p] = coefficients[p - 1] + k * coefficients[p];
    }
    double total = coefficients[1] * wait.stages.mean();
    for (int p = 2; p <= order; ++p) total += coefficients[p] * wait.stages.moment(p);
    return total;
  }
  Vector moments(order + 1);
  moments[0] = 1;
  Sum total;
  for (Int i = 1; wait.stages.sf(i - 1) > 0; ++i) {
    const double mean = 1 / (1 + real(i) * wait.speedup / wait.rate);
    for (int p = 1; p <= order; ++p) moments[p] += p * mean * moments[p - 1];
    total += wait.stages.pmf(i) * moments[order];
  }
  return total.value();
}

/// Var(W) q^2 likewise.
double scaled_variance(const Wait& wait, double mean) {
  if (wait.speedup == 0) return wait.stages.mean() + wait.stages.var();
  Sum total;
  double offset = -mean, variance = 0;
  for (Int i = 1; wait.stages.sf(i - 1) > 0; ++i) {
    const double stage = 1 / (1 + real(i) * wait.speedup / wait.rate);
    offset += stage;
    variance += stage * stage;
    total += wait.stages.pmf(i) * (variance + offset * offset);
  }
  return total.value();
}

class ErlangMixture final : public ContinuousModel {
 public:
  explicit ErlangMixture(std::function<Wait()> find)
      : wait_([find = std::move(find)] {
          Wait wait = find();
          const double served = wait.at_once + wait.later;
          wait.at_once /= served;
          wait.later /= served;
          return wait;
        }) {}

  Estimate sf(double x) const override {
    const Wait& wait = wait_.get();
    if (x == 0 || wait.later == 0) return {wait.later, 0};
    const double share =
        wait.speedup == 0 ? sf_at_one_rate(wait.stages, wait.rate * x) : sf_at_rising_rates(wait, x);
    return {wait.later * share, 1e-9 * wait.later * share + 1e-6 * floor()};
  }

  std::pair<double, double> atom(double low, double /*high*/) const override {
    return {0, low <= 0 ? wait_.get().at_once : 0};
  }
  std::pair<double, double> support() const override { return {0, wait_.get().later > 0 ? infinity : 0}; }

  double moment(int order) const override {
    const Wait& wait = wait_.get();
    return wait.later == 0 ? 0 : wait.later * scaled_moment(wait, order) / std::pow(wait.rate, order);
  }

  double var() const override {
    const Wait& wait = wait_.get();
    if (wait.later == 0) return 0;
    const double mean = scaled_moment(wait, 1);
    return wait.later * (scaled_variance(wait, mean) + wait.at_once * mean * mean) / wait.rate / wait.rate;
  }

  double floor() const override {
    const Wait& wait = wait_.get();
    return std::max(wait.later * wait.stages.model().floor(), underflow_floor);
  }

  double draw(Random& random) const override {
    const Wait& wait = wait_.get();
    if (wait.later > 0 && wait.stages.mean() > 1e5) return ContinuousModel::draw(random);
    if (random.uniform() >= wait.later) return 0;
    double time = 0;
    for (Int i = wait.stages.draw(random); i >= 1; --i)
      time += portable::exponential(random) / (wait.rate + real(i) * wait.speedup);
    return time;
  }

 private:
  Lazy<Wait> wait_;
};

}  // namespace

ContinuousDistribution erlang_mixture(std::function<Wait()> find) {
  return ContinuousDistribution(std::make_shared<ErlangMixture>(std::move(find)));
}

}  // namespace burstq::detail
