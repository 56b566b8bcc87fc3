// Turns a density f into pieces, by halving panels until log f = sum over k <= 20 of c_k T_k fits on each:
// adaptive Chebyshev interpolation (Trefethen, Approximation Theory and Approximation Practice, 2013).

#include <cmath>

#include "burstq/errors.hpp"
#include "service/service_law.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr int points = LogDensity::terms;
constexpr int degree = points - 1;
/// The table ends at 2^octaves means. A power tail goes on from there by its formula.
constexpr int octaves = 100;
constexpr Int max_panels = 400'000;

/// After so many panels a density is taken to be noise in its far tail.
constexpr Int panels_before_noise = 3000;

struct Panel {
  double from;
  double to;
  double fit_error = infinity;  // of the last series that was tried on it, or on the panel that it is half of
};

/// cos(pi k / degree).
double cosine(int k) {
  static const Vector table = [] {
    Vector values;
    for (int i = 0; i < 2 * degree; ++i) values.push_back(std::cos(pi * i / degree));
    return values;
  }();
  return table[k % (2 * degree)];
}

Vector evaluate(const Curve& curve, const Vector& times, const char* name) {
  Vector values = times.empty() ? times : curve(times);
  if (values.size() != times.size()) {
    throw ModelError(text("The service time's ", name, " gave ", values.size(), " values for ", times.size(),
                          " times. Return one for each."));
  }
  // Formulas give inf / inf far out in a tail. If that hid any probability, the total shows it.
  for (double& value : values) value = value > 0 ? value : 0;
  return values;
}

class Tabulation {
 public:
  /// With `checked`, each panel's mass is held against sf too, which finds spikes between the points.
  Tabulation(const GeneralLaw& law, bool checked) : law_(law), checked_(checked) {
    std::vector<Panel> pending;
    Vector ends = law.landmarks;
    for (int k = 0; k <= octaves; ++k) ends.push_back(std::ldexp(law.mean, k));
    std::sort(ends.begin(), ends.end());
    double from = law.lowest;
    for (const double end : ends) {
      const double to = std::min(end, law.highest);
      if (to > from) pending.push_back({std::exchange(from, to), to});
    }
    while (!pending.empty()) pending = refine(pending);
    const Vector masses = drops(point_masses_);
    for (Int i = 0; i < length(point_masses_); ++i) {
      const double middle = (point_masses_[i].from + point_masses_[i].to) / 2;
      if (masses[i] > 0) pieces_.push_back({middle, middle, masses[i]});
    }
    std::sort(pieces_.begin(), pieces_.end(), [](const Piece& a, const Piece& b) { return a.to < b.to; });
    if (law.highest == infinity) continue_tail();
  }

  double total() const {
    double mass = tail_.mass;
    for (const Piece& piece : pieces_) mass += piece.mass;
    return mass;
  }

  ServiceLaw finish() { return {std::move(pieces_), tail_, law_.lowest, law_.highest}; }

 private:
  /// The probability of each panel, by sf.
  Vector drops(const std::vector<Panel>& panels) const {
    Vector ends;
    for (const Panel& panel : panels) ends.insert(ends.end(), {panel.from, panel.to});
    const Vector above = evaluate(law_.sf, ends, "sf");
    Vector masses;
    for (Int i = 0; i < length(ends); i += 2) {
      masses.push_back((ends[i] == law_.lowest ? 1 : above[i]) - above[i + 1]);
    }
    return masses;
  }

  /// Settles what it can, and returns the halves of the other panels.
  std::vector<Panel> refine(std::vector<Panel>& panels) {
    check_interrupt();
    seen_ += length(panels);
    if (seen_ > max_panels) {
      throw LimitError(text("The density of the service time is still rough after ", max_panels,
                            " panels. Give a smoother law, or a table {time: probability}."));
    }
    Vector times;
    for (const auto& [from, to, fit_error] : panels) {
      // The ends are taken from just inside, since the density may jump there.
      const double first = std::max(from * (1 + 4 * epsilon), to * 1e-200), last = to * (1 - 4 * epsilon);
      for (int i = 0; i < points; ++i) {
        times.push_back(std::min(std::max(from + (to - from) * (1 + cosine(i)) / 2, first), last));
      }
    }
    const Vector densities = evaluate(law_.pdf, times, "pdf");
    const Vector masses = checked_ ? drops(panels) : Vector(panels.size(), NAN);
    std::vector<Panel> halves;
    for (Int p = 0; p < length(panels); ++p) {
      if (settle(panels[p], &densities[p * points], masses[p])) continue;
      const auto [from, to, fit_error] = panels[p];
      halves.insert(halves.end(), {{from, (from + to) / 2, fit_error}, {(from + to) / 2, to, fit_error}});
    }
    return halves;
  }

  /// `mass` is NaN where it is not known.
  bool settle(Panel& panel, const double* densities, double mass) {
    const double from = panel.from, to = panel.to;
    const auto [least, most] = std::minmax_element(densities, densities + points);
    const double bound = *most * (to - from);
    const auto matches = [&](double found) { return !(std::abs(found - mass) > 1e-10); };
    // Very short services matter only by their probability, and very long ones until they underflow.
    if ((bound < (to <= law_.mean ? 1e-30 : 1e-285) || *most < 1e-300) && matches(0)) return true;
    if (*least > 0 && *most < infinity) {
      const LogDensity series = fit(panel, densities);
      const auto& c = series.coefficients;
      const double fit_error = std::abs(c[degree]) + std::abs(c[degree - 1]) + std::abs(c[degree - 2]);
      const double rounding = 8 * epsilon * (std::abs(c[0]) + std::abs(c[1]) * to / (to - from));
      // A small misfit that halving does not cure is the rounding in the density's own formula.
      const bool stalled = 4 * fit_error > std::exchange(panel.fit_error, fit_error);
      const bool noise =
          stalled && (fit_error < 1e-7 ? fit_error * bound < 1e-9 : fit_error < 1e-2 && bound < 1e-14);
      if (fit_error < 1e-12 + rounding || noise) {
        const Int before = length(pieces_);
        if (matches(add_pieces(series, from, to))) return true;
        pieces_.resize(before);
      }
    }
    if (seen_ > panels_before_noise && bound < 1e-18 && matches(0)) return true;
    // What is left around a jump or a pole is too narrow for its shape to matter.
    if (to - from > std::max(0x1p-31 * to, 0x1p-60 * law_.mean)) return false;
    if (bound > 1e-15 || checked_ || *most == infinity) point_masses_.push_back(panel);
    return true;
  }

  static LogDensity fit(const Panel& panel, const double* densities) {
    LogDensity series{panel.from, panel.to};
    const double level = std::log(densities[degree / 2]);
    for (int i = 0; i < points; ++i) {
      const double term = (std::log(densities[i]) - level) * (i % degree == 0 ? 1.0 : 2.0) / degree;
      for (int k = 0; k < points; ++k) series.coefficients[k] += term * cosine(i * k);
    }
    series.coefficients[0] = series.coefficients[0] / 2 + level;
    series.coefficients[degree] /= 2;
    return series;
  }

  /// Returns their mass.
  double add_pieces(const LogDensity& series, double from, double to) {
    const double middle = (from + to) / 2;
    const double left = series(from) - series(middle), right = series(middle) - series(to);
    const bool steep = std::abs(left) + std::abs(right) > 4 || std::abs(left - right) > 0.5;
    if (steep && to - from > 0x1p-40 * to) {
      return add_pieces(series, from, middle) + add_pieces(series, middle, to);
    }
    Piece& piece = pieces_.emplace_back(Piece{from, to, 0, series});
    return piece.mass = integrate(piece, from);
  }

  /// A tail is a power if the density has one slope, on logarithmic scales, over its last octaves.
  void continue_tail() {
    if (pieces_.empty()) return;
    const double end = pieces_.back().to;
    const Vector f = evaluate(law_.pdf, {end / 2, end / 4, end / 8}, "pdf");
    const double slope = std::log2(f[1] / f[0]);
    if (!(slope > 1 && std::abs(std::log2(f[2] / f[1]) - slope) < 1e-5 * slope)) return;
    tail_ = {f[0] * std::exp2(-slope) * end / (slope - 1), slope - 1};
  }

  const GeneralLaw& law_;
  bool checked_;
  Int seen_ = 0;
  std::vector<Piece> pieces_;
  std::vector<Panel> point_masses_;
  PowerTail tail_;
};

}  // namespace

ServiceLaw tabulate_law(const GeneralLaw& law) {
  if (!law.pdf || !law.sf) throw ModelError("A general service time lacks its pdf or its sf. Give both.");
  if (!(law.lowest >= 0 && law.lowest < law.highest)) {
    throw ModelError(text("The service time runs from ", law.lowest, " to ", law.highest,
                          ". Give a law on times of 0 or more, by shifting or truncating it."));
  }
  if (!(law.mean > law.lowest && law.mean < law.highest && law.mean < 1e270)) {
    throw ModelError(text("The mean service time is ", law.mean,
                          ". Give a law with a finite mean, such as one with a lighter or truncated tail."));
  }
  if (!std::all_of(law.landmarks.begin(), law.landmarks.end(), [](double t) { return std::isfinite(t); })) {
    throw ModelError("A landmark of the service time is not finite. Give times.");
  }
  std::optional<Tabulation> table(std::in_place, law, false);
  if (!(std::abs(table->total() - 1) < 1e-9)) table.emplace(law, true);
  if (!(std::abs(table->total() - 1) < 1e-7)) {
    throw ModelError(text("The density of the service time integrates to ", table->total(),
                          ". Give a pdf and an sf that describe one law."));
  }
  ServiceLaw found = table->finish();
  if (law.landmarks.empty() && !(std::abs(found.mean() / law.mean - 1) < 1e-5)) {
    throw ModelError(text("The service time is said to have the mean ", law.mean, ", and its density has ",
                          found.mean(), ". Correct the mean, or truncate the tail."));
  }
  return found;
}

}  // namespace burstq::detail
