// P(W + S > t) = P(S > t) + the integral over s <= t of P(W > t - s) dF(s). In a large pool the wait is far
// shorter than a service, so log P(W > u) is first fitted by Chebyshev series, on panels that follow its own
// scale. They serve every t.

#include "queues/continuous/many_servers/delay.hpp"

#include <cmath>

#include "distributions/continuous_model.hpp"
#include "service/service_law.hpp"
#include "support/interrupt.hpp"
#include "support/lazy.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The panels end where this share of the waits is left.
constexpr double negligible_waits = 1e-20;

LogDensity log_sf_between(const ContinuousDistribution& wait, double from, double to) {
  constexpr int terms = LogDensity::terms;
  LogDensity series{from, to};
  for (int j = 0; j < terms; ++j) {
    const double angle = pi * (j + 0.5) / terms;
    const double above = wait.estimate_sf(from + (to - from) * (1 + std::cos(angle)) / 2).value;
    const double logarithm = std::log(std::max(above, smallest_normal));
    for (int k = 0; k < terms; ++k)
      series.coefficients[k] += (k == 0 ? 1.0 : 2.0) / terms * logarithm * std::cos(k * angle);
  }
  return series;
}

std::vector<LogDensity> log_sf_panels(const ContinuousDistribution& wait) {
  std::vector<LogDensity> panels;
  const double waits = wait.sf(0);
  if (waits * negligible_waits < underflow_floor) return panels;
  const double scale = wait.mean() / waits;
  for (double from = 0, width = scale; wait.estimate_sf(from).value > negligible_waits * waits;) {
    check_interrupt();
    const LogDensity series = log_sf_between(wait, from, from + width);
    const auto& terms = series.coefficients;
    const double error = std::abs(terms[LogDensity::terms - 1]) + std::abs(terms[LogDensity::terms - 2]);
    // The far tail has fewer digits of its own, and needs fewer.
    const double allowed = 1e-10 + 1e-24 * waits / std::exp(series(from));
    if ((error > allowed || std::abs(terms[1]) > 3) && width > 1e-6 * (scale + from)) {
      width /= 2;
      continue;
    }
    panels.push_back(series);
    from = series.to;
    if (error < allowed / 100 && std::abs(terms[1]) < 1.4) width *= 2;
  }
  return panels;
}

class WaitPlusService final : public ContinuousModel {
 public:
  WaitPlusService(ContinuousDistribution wait, ServiceTime service)
      : wait_(std::move(wait)),
        service_(std::move(service)),
        panels_([this] { return log_sf_panels(wait_); }) {}

  Estimate sf(double x) const override {
    if (law().is_constant()) return wait_.estimate_sf(waited(x));
    double total = law().sf(x * (1 + same_time));
    for (const LogDensity& panel : panels_.get()) {
      if (panel.from > x) break;
      if (law().is_atomic()) {
        total += over_atoms(panel, x);
        continue;
      }
      const double end = panel.from == 0 ? x * (1 + same_time) : x - panel.from;
      for (const Node& node : law().rule(x - panel.to, end, [&](double) { return panel.to - panel.from; })) {
        if (node.completion > 0)
          total += node.completion * std::exp(panel(std::clamp(x - node.time, panel.from, panel.to)));
      }
    }
    return {total, (law().is_atomic() ? 3e-5 : 1e-9) * total + negligible_waits};
  }

  std::pair<double, double> atom(double low, double high) const override {
    if (law().is_constant()) {
      const double periods = std::round(low / law().lowest());
      const double place = periods * law().lowest();
      return {place,
              periods >= 1 && place >= low && place <= high ? wait_.pmf((periods - 1) * law().lowest()) : 0};
    }
    for (const Piece& piece : law().pieces()) {
      if (piece.is_atom() && piece.to >= low && piece.to <= high)
        return {piece.to, piece.mass * wait_.pmf(0)};
    }
    return {low, 0};
  }

  std::pair<double, double> support() const override {
    return {law().lowest(), law().highest() + wait_.support().second};
  }

  double moment(int order) const override {
    double total = 0, binomial = 1;
    for (int p = 0; p <= order; binomial *= real(order - p) / (p + 1), ++p) {
      const double of_wait = wait_.moment(p);
      if (of_wait > 0) total += binomial * of_wait * (p == order ? 1 : law().moment(order - p, 1));
    }
    return total;
  }

  double var() const override { return wait_.var() + law().var(); }
  double floor() const override { return 1e6 * negligible_waits; }
  double draw(Random& random) const override {
    const double wait = wait_.sample(1, random).front();
    return wait + service_.draw(random);
  }

 private:
  const ServiceLaw& law() const { return service_.law(); }

  /// A panel's part of the integral. A sample may have millions of values, so those that lie close together
  /// count as one, at their centre.
  double over_atoms(const LogDensity& panel, double x) const {
    constexpr int cells = 256;
    const std::vector<Piece>& atoms = law().pieces();
    const Vector& moments = moments_from_.get();
    const auto first_after = [&](double waited) {
      const double time = waited == 0 ? x * (1 + same_time) : x - waited;
      return std::partition_point(atoms.begin(), atoms.end(),
                                  [&](const Piece& atom) { return atom.to <= time; }) -
             atoms.begin();
    };
    double total = 0;
    Int end = first_after(panel.from);
    for (int cell = 1; cell <= cells && end > 0; ++cell) {
      const Int start =
          first_after(cell == cells ? panel.to : panel.from + (panel.to - panel.from) * cell / cells);
      if (start == end) continue;
      const double mass = atoms[start].mass + (atoms[start].above - atoms[end - 1].above);
      const double centre =
          std::clamp((moments[start] - moments[end]) / mass, atoms[start].to, atoms[end - 1].to);
      if (mass > 0) total += mass * std::exp(panel(std::clamp(x - centre, panel.from, panel.to)));
      end = start;
    }
    return total;
  }

  /// For constant service. What is a whole number of services but for rounding stays so.
  double waited(double x) const {
    const double service = law().lowest();
    const double periods = std::round(x / service);
    return std::abs(x - periods * service) <= same_time * x ? (periods - 1) * service : x - service;
  }

  ContinuousDistribution wait_;
  ServiceTime service_;
  Lazy<std::vector<LogDensity>> panels_;
  // E[S; S >= t] for the time t of each atom.
  Lazy<Vector> moments_from_{[this] {
    const std::vector<Piece>& atoms = law().pieces();
    Vector moments(atoms.size() + 1);
    for (Int i = length(atoms) - 1; i >= 0; --i) moments[i] = moments[i + 1] + atoms[i].mass * atoms[i].to;
    return moments;
  }};
};

}  // namespace

ContinuousDistribution wait_plus_service(ContinuousDistribution wait, ServiceTime service) {
  return ContinuousDistribution(std::make_shared<WaitPlusService>(std::move(wait), std::move(service)));
}

}  // namespace burstq::detail
