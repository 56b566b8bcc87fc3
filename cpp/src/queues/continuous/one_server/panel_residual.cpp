#include "queues/continuous/one_server/panel_residual.hpp"

#include <array>
#include <cmath>

#include "arrivals/bmap/integrands.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// Up to this |w| the equations are ended at a high degree and solved together (Olver, 1967). Beyond it they
/// are stable upwards.
constexpr double slowest_upwards = 32;
constexpr int degrees = 68;

using Integrals = std::array<Complex, degrees>;

/// The right side of equation n. That of n = 0 takes in g at the panel's end.
template <class T>
T source(const double* F, int n, T at_end) {
  return n == 0 ? 2.0 * at_end + F[0] + F[1] : T(F[n + 1] - F[n - 1]);
}

Integrals solved_together(const double* F, Complex w, Complex at_end) {
  // y_n = offsets[n] + ratios[n] y_(n-1), from the top down.
  Integrals offsets{}, ratios{};
  for (int n = std::min(26 + static_cast<int>(1.25 * std::abs(w)), degrees - 2); n >= 0; --n) {
    const Complex inverse = 1.0 / (2.0 * n + 1 + w * ratios[n + 1] + (n == 0 ? w : 0.0));
    offsets[n] = (source(F, n, at_end) - w * offsets[n + 1]) * inverse;
    ratios[n] = w * inverse;
  }
  for (int n = 1; n < TimePanel::nodes; ++n) offsets[n] += ratios[n] * offsets[n - 1];
  return offsets;
}

Integrals solved_upwards(const double* F, Complex w, Complex at_start, Complex at_end) {
  const Complex inverse = 1.0 / (w / std::abs(w)) / std::abs(w);
  Integrals y{(at_end - at_start + F[0]) * inverse};
  for (int n = 0; n + 1 < TimePanel::nodes; ++n) {
    y[n + 1] = (n == 0 ? -y[0] : y[n - 1]) + (source(F, n, at_end) - (2.0 * n + 1) * y[n]) * inverse;
  }
  return y;
}

}  // namespace

PanelResidual::PanelResidual(const ServiceLaw& service, std::vector<TimePanel> panels)
    : service_(service), panels_(std::move(panels)), endings_(length(panels_), degrees) {
  std::array<double, degrees> values{};
  for (Int i = 0; i < length(panels_); ++i) {
    check_interrupt();
    const TimePanel& panel = panels_[i];
    for (const Node& node : service.rule(
             panel.from, panel.to(), [&](double) { return panel.width() / 16; }, Measures::completion)) {
      panel.polynomials(node.time, values.data(), degrees);
      add_scaled(&endings_(i, 0), node.completion, values.data(), degrees);
    }
  }
}

Matrix PanelResidual::moments(int order) const {
  Matrix table(order + 1, size());
  if (panels_.empty()) return table;
  // E[(S - u)^p; S > u] at the end of a panel.
  const double unit = service_.mean(), last = panels_.back().to();
  Vector beyond, back;
  for (int p = 0; p <= order; ++p) {
    beyond.push_back(service_.moment(p, unit, last));
    back.push_back(std::pow(-last / unit, p));
  }
  Vector at_end = moments_of_sum(beyond, back);
  for (Int i = length(panels_) - 1; i >= 0; --i) {
    const double half = panels_[i].width() / 2;
    Vector F(&endings_(i, 0), &endings_(i, 0) + degrees), y(degrees);
    for (int p = 0; p <= order; ++p) {
      for (int n = 0; n + 1 < degrees; ++n) y[n] = source(F.data(), n, at_end[p]) / (2 * n + 1);
      at_end[p] += F[0];
      add_scaled(&table(p, i * TimePanel::nodes), half, y.data(), TimePanel::nodes);
      // What this moment is to the next, the density is to this one.
      for (int n = 0; n < degrees; ++n) F[n] = (p + 1) * half / unit * y[n];
    }
  }
  return table;
}

Matrix PanelResidual::transforms(const ServiceTransform* points, Int count) const {
  Matrix table(2 * count, size());
  if (panels_.empty()) return table;
  std::vector<Complex> g = ending_within(panels_.back().to(), infinity, points, count), within;
  for (Int i = length(panels_) - 1; i >= 0; --i) {
    check_interrupt();
    const TimePanel& panel = panels_[i];
    const double half = panel.width() / 2;
    if (std::abs(points[count - 1].s) * half > slowest_upwards) {
      within = ending_within(panel.from, panel.to(), points, count);
    }
    for (Int k = 0; k < count; ++k) {
      const Complex w = points[k].s * half, at_end = g[k];
      Integrals y;
      if (std::abs(points[k].s) * half > slowest_upwards) {
        g[k] = within[k] + std::exp(-2.0 * w) * at_end;
        y = solved_upwards(&endings_(i, 0), w, g[k], at_end);
      } else {
        y = solved_together(&endings_(i, 0), w, at_end);
        g[k] += endings_(i, 0) - w * y[0];
      }
      for (int n = 0; n < TimePanel::nodes; ++n) {
        table(2 * k, i * TimePanel::nodes + n) = half * y[n].real();
        table(2 * k + 1, i * TimePanel::nodes + n) = half * y[n].imag();
      }
    }
  }
  return table;
}

std::vector<Complex> PanelResidual::ending_within(double from, double to, const ServiceTransform* points,
                                                  Int count) const {
  const Complex first = points[0].s, last = points[count - 1].s;
  const Complex step = count > 1 ? (last - first) / real(count - 1) : 0;
  // A narrower panel would be lost in the rounding of `from`.
  const double width = std::max(radians_per_panel / std::abs(last), 4 * epsilon * from);
  std::vector<Complex> totals(count);
  for (const Node& node : service_.rule(
           from, std::min(to, from + 45 / first.real()), [&](double) { return width; },
           Measures::completion)) {
    const double t = node.time - from;
    const Complex turn = std::exp(-step * t);
    Complex discount = node.completion * std::exp(-first * t);
    for (Int k = 0; k < count; ++k, discount *= turn) totals[k] += discount;
  }
  return totals;
}

}  // namespace burstq::detail
