#include "queues/continuous/one_server/tick_residual.hpp"

#include <cmath>

#include "numerics/analysis/poisson.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

TickResidual::TickResidual(const ServiceLaw& service, const UniformisedBmap& ticks,
                           const CountTruncation& cut, int order)
    : service_(service),
      rate_(ticks.rate),
      horizon_(find_horizon(ticks, cut, service.cutoff(cut.least, order))) {
  for (const Node& node : uniformisation_rule(service, horizon_.near, rate_, 0)) {
    if (node.completion == 0) continue;
    check_interrupt();
    const TruncatedSequence poisson = poisson_weights(rate_ * node.time, cut.least, cut.least);
    ended_.resize(std::max(length(ended_), poisson.end()));
    add_scaled(&ended_[poisson.first], node.completion, poisson.values.data(), length(poisson.values));
  }
  if (horizon_.fills) ended_.resize(std::max(length(ended_), horizon_.ticks + 1));
}

Matrix TickResidual::moments(int order) const {
  const double tick = 1 / (rate_ * service_.mean());
  Matrix table(order + 1, ticks());
  TruncatedSequence sums{0, ended_};
  Vector far;
  for (int p = 0; p <= order; ++p) {
    sums.values = tail_sums(sums, length(ended_));
    if (p > 0) scale(sums.values.data(), p * tick, length(ended_));
    std::copy_n(sums.values.data(), ticks(), &table(p, 0));
    far.push_back(service_.moment(p, service_.mean(), far_from()));
  }
  // A far service outlasts every tick here, and the time of tick j + 1 has an Erlang law.
  Vector elapsed(order + 1, 1);
  for (Int j = 0; horizon_.fills && j < ticks(); ++j) {
    for (int p = 1; p <= order; ++p) elapsed[p] = -elapsed[p - 1] * real(j + p) * tick;
    add(View(table).col_range(j, 1), as_column(moments_of_sum(far, elapsed)));
  }
  return table;
}

std::vector<Complex> TickResidual::transforms(const ServiceTransform& at) const {
  // (1 - s / theta) r_j = r_(j-1) - P(a service has j ticks), run in the direction that damps its rounding.
  const Complex ratio = 1.0 - at.s / rate_;
  const Complex inverse = 1.0 / ratio;
  std::vector<Complex> r(ended_.size());
  if (std::abs(ratio) >= 1) {
    Complex before = 1.0 - at.complement;
    for (Int j = 0; j < ticks(); ++j) before = r[j] = (before - ended_[j]) * inverse;
    return r;
  }
  for (Int j = length(ended_) - 1; j > 0; --j) r[j - 1] = ended_[j] + ratio * r[j];
  if (at.s.real() * far_from() < 80) {
    Complex far = at.far;
    for (Int j = 0; j < ticks(); ++j) r[j] += far *= inverse;
  }
  return r;
}

}  // namespace burstq::detail
