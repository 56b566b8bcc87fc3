// The transform of the wait of a packet that finds the server busy. With r_j and w as in the header, and
// phi(s) = E[e^(-s S)],
//
//     E[e^(-s W); busy] = sum over j and q of w(j, q) r_j(s) phi(s)^q.

#include "queues/continuous/one_server/wait_table.hpp"

#include <cmath>

#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

ResidualService::ResidualService(const ServiceLaw& service, const UniformisedBmap& ticks,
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

Matrix ResidualService::moments(int order) const {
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

std::vector<Complex> ResidualService::transforms(const ServiceTransform& at) const {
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

std::vector<Complex> WaitTable::transforms(const std::vector<ServiceTransform>& points) const {
  const std::scoped_lock lock(mutex_);
  std::vector<Complex>& known = known_[{points[0].s.real(), points[0].s.imag(), length(points)}];
  if (!known.empty()) return known;
  const FlushDenormals flush;
  std::vector<Complex> totals(points.size());
  const Int share = std::clamp<Int>(1'000'000 / (length(rows) + 1), 1, 96);
  for (Int first = 0; first < length(points); first += share) {
    add_transforms(&points[first], std::min(share, length(points) - first), &totals[first]);
  }
  return known = std::move(totals);
}

void WaitTable::add_transforms(const ServiceTransform* points, Int count, Complex* totals) const {
  // The sum of r_j(s) w(j, q) phi(s)^q. Over j it is a matrix product, for a tile of q at a time.
  constexpr Int tile = 128;
  Matrix rests(2 * count, length(rows));
  std::vector<Complex> powers;
  for (Int i = 0; i < count; ++i) {
    const std::vector<Complex> r = residual.transforms(points[i]);
    for (Int j = 0; j < length(rows); ++j) {
      rests(2 * i, j) = r[j].real();
      rests(2 * i + 1, j) = r[j].imag();
    }
    powers.push_back(above.first == 0 ? 1 : std::pow(1.0 - points[i].complement, real(above.first)));
  }
  const auto matters = [](Complex power) { return std::norm(power) > 1e-36; };
  for (Int from = above.first; from < above.end(); from += tile) {
    check_interrupt();
    if (std::none_of(powers.begin(), powers.end(), matters)) return;
    const Int to = std::min(from + tile, above.end());
    const auto meets = [&](const TruncatedSequence& row) { return row.first < to && row.end() > from; };
    const Int top = std::find_if(rows.begin(), rows.end(), meets) - rows.begin();
    const Int end = std::max<Int>(top, rows.rend() - std::find_if(rows.rbegin(), rows.rend(), meets));
    Matrix rates(end - top, to - from);
    for (Int j = top; j < end; ++j) {
      const Int first = std::max(from, rows[j].first), last = std::min(to, rows[j].end());
      if (first < last)
        std::copy_n(&rows[j].values[first - rows[j].first], last - first, &rates(j - top, first - from));
    }
    const Matrix sums = product(View(rests).col_range(top, end - top), rates);
    for (Int q = 0; q < to - from; ++q) {
      for (Int i = 0; i < count; ++i) {
        totals[i] += powers[i] * Complex(sums(2 * i, q), sums(2 * i + 1, q));
        powers[i] -= powers[i] * points[i].complement;
      }
    }
  }
}

double WaitTable::sf(double x, double service, double mass) const {
  // With just so many whole services ahead, the wait is over x if the packet came early in the one in hand.
  const double whole = std::floor(x / service);
  if (whole < real(above.first)) return mass;
  if (whole >= real(above.end())) return 0;
  const auto q = static_cast<Int>(whole);
  const double early = std::min(std::max((whole + 1) * service - x, 0.0), residual.far_from());
  const Vector passed = tail_sums(poisson_weights(residual.rate() * early, 1e-30, 1e-30), length(rows));
  double total = above.at(q);
  for (Int j = 0; j < length(rows); ++j) total += rows[j].at(q) * passed[j];
  return total;
}

}  // namespace burstq::detail
