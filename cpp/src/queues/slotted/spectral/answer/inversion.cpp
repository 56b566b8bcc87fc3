// The numerical inversion of a multiplexer's pgf, by the Fourier-series method (Abate and Whitt, 1992).
//
// (pgf(z) - 1) / (z - 1) generates P(X > n). It is inverted by FFT on the circle through the dominant pole,
// with that pole taken out. The coefficients are then P(X > n) e^(decay n) - constant, so their rounding
// shrinks in step with the tail, and they die out however heavy the load.
//
// With long bursts the next poles lie close by, and the coefficients outlast any probability that matters. A
// slightly smaller circle damps them, and gives a table that ends.

#include "queues/slotted/spectral/answer/inversion.hpp"

#include <algorithm>

#include "numerics/analysis/fft.hpp"
#include "numerics/precision/near_one.hpp"
#include "queues/slotted/spectral/answer/tail_table.hpp"
#include "queues/slotted/spectral/answer/transform.hpp"
#include "support/interrupt.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_points = Int{1} << 22;
constexpr double wanted_error = 1e-10;
constexpr double wanted_floor = 1e-20;
// In logarithms, over the whole length of the FFT: halfway along, the coefficients have lost ten digits.
constexpr double total_damping = 48;
constexpr double least_effort_budget = 2e8;

/// The tail probability down to which a table is resolved.
double depth(const std::optional<Table>& table) { return table ? table->floor : 1; }

class Inversion {
 public:
  Inversion(const Multiplexer& model, const BoundaryLaw& boundary, Quantity quantity, const Pole& pole)
      : model_(model), quantity_(quantity), pole_(pole), transform_(model, boundary, quantity) {
    // The largest step of the quantity, however rare, must not wrap around.
    const ServicePgf& service = model.service;
    const double longest = std::max(real(service.time(service.terms(pole.decay) - 1)), service.mean().high);
    const double step = real(model.source.largest_batch()) * (is_time(quantity) ? longest : 1);
    while (least_points_ <= max_points && real(least_points_) < 4 * step) least_points_ *= 2;
    points_ = least_points_;
  }

  /// The multiplications after which a table that ends is tried. A long step needs many points either way.
  double effort_budget() const { return std::max(least_effort_budget, 3e5 * real(least_points_)); }

  /// Doubles the points on the pole's circle, going on from any earlier call. True if more would not help.
  bool refine_whole(double most_effort) {
    for (; points_ <= max_points; points_ *= 2) {
      if (transform_.effort() > most_effort / 2) return false;
      std::optional<Inverted> found = invert_on(points_, 0, 2 * most_effort);
      if (!found) return false;
      const bool only_rounding = found->noise <= 30 * rounding_ && found->noise >= noise_before_ / 4;
      noise_before_ = found->noise;
      const TailTableBuilder builder(model_, quantity_, pole_, std::move(*found));
      if ((keep_if_better(builder) && builder.reaches_tail(wanted_error)) || only_rounding) break;
    }
    return true;
  }

  /// The same on smaller circles, whose log radius stays above the least given.
  void refine_damped(double least_log_radius, double most_effort) {
    double before = 1;
    for (Int points = 4 * least_points_; points <= max_points && depth(best) > wanted_floor; points *= 2) {
      const double damping = total_damping / real(points);
      if (pole_.decay - damping < least_log_radius) continue;
      std::optional<Inverted> found = invert_on(points, damping, most_effort);
      if (!found) return;
      const TailTableBuilder builder(model_, quantity_, pole_, std::move(*found));
      if (!keep_if_better(builder)) continue;
      const double reached = builder.table().floor;
      if (reached < promised_depth && reached > before / 2) return;
      if (reached < geometric_depth && transform_.effort() > 3 * effort_budget()) return;
      before = reached;
    }
  }

  /// One inversion halfway to the pole, in logarithms, where that is short.
  void try_halfway() {
    Int points = least_points_;
    while (points <= max_points && pole_.decay * real(points) < 4 * total_damping) points *= 2;
    if (points > std::min(64 * least_points_, max_points)) return;
    if (auto found = invert_on(points, pole_.decay / 2, 5 * least_effort_budget))
      keep_if_better(TailTableBuilder(model_, quantity_, pole_, std::move(*found)));
  }

  std::optional<Table> best;

 private:
  /// False if the inversion is of no use at all.
  bool keep_if_better(const TailTableBuilder& builder) {
    if (!builder.has_large_probabilities()) return false;
    if (Table table = builder.table(); table.floor <= depth(best)) best = std::move(table);
    return true;
  }

  std::optional<Inverted> invert_on(Int points, double damping, double most_effort) {
    // The points lie halfway between the roots of unity, clear of the pole: the odd bins of a longer FFT.
    Spectrum values(points + 1);
    double square_error = 0;
    for (Int bin = 1; bin < points; bin += 2) {
      if (bin % 32 == 1) check_interrupt();
      const Complex from_pole(-damping, -pi * real(bin) / real(points));
      const ValueWithError pgf = transform_.at(pole_.decay + from_pole);
      const Complex less_one = exp_less_one(pole_.decay + from_pole);
      values[bin] = 2.0 * ((pgf.value - 1.0) / less_one + pole_.constant / exp_less_one(from_pole));
      square_error += 2 * std::pow(pgf.error + epsilon, 2) / std::norm(less_one);
      if (!std::isfinite(square_error + std::norm(values[bin])) || transform_.effort() > most_effort)
        return std::nullopt;
    }
    // The pole's place is rounded too, so a little of it stays in.
    rounding_ =
        std::sqrt(square_error) / real(points) + epsilon * pole_.constant * (1 + pole_.decay * real(points));

    Inverted found{{}, damping};
    Vector& deviations_from_pole = found.deviations_from_pole;
    RealFft(2 * points).inverse(values, deviations_from_pole);
    // The third quarter should be empty. The fourth holds the negative powers of an approximate pgf.
    const double growth = std::exp(pole_.decay - damping);
    for (Int n = points / 2; n < 3 * points / 4; ++n) {
      found.noise = std::max(found.noise, 2 * std::abs(deviations_from_pole[n]));
      found.step_noise = std::max(
          found.step_noise, 2 * std::abs(deviations_from_pole[n] - growth * deviations_from_pole[n - 1]));
    }
    deviations_from_pole.resize(points / 2);
    return found;
  }

  const Multiplexer& model_;
  Quantity quantity_;
  Pole pole_;
  Transform transform_;
  Int least_points_ = 64;
  Int points_ = 0;
  double noise_before_ = infinity;
  double rounding_ = 0;  // about the noise that rounding alone would leave in the latest inversion
};

}  // namespace

std::optional<Table> invert(const Multiplexer& model, const BoundaryLaw& boundary, Quantity quantity,
                            const Pole& pole, double most_effort) {
  Inversion inversion(model, boundary, quantity, pole);
  const bool is_settled = inversion.refine_whole(std::min(inversion.effort_budget(), most_effort));
  // An approximate pgf has poles inside the unit circle, which the circle must not cross.
  if (!is_settled) inversion.refine_damped(boundary.is_exact() ? -0.01 : 0, most_effort / 2);
  if (depth(inversion.best) > geometric_depth) {
    // Under a light load the pole is far out, and its constant may dwarf the first probabilities.
    Inversion nearer(model, boundary, quantity, {pole.decay, 0, 0});
    nearer.try_halfway();
    if (depth(nearer.best) < depth(inversion.best)) inversion.best = std::move(nearer.best);
  }
  if (!is_settled && depth(inversion.best) > geometric_depth) inversion.refine_whole(most_effort);
  return std::move(inversion.best);
}

}  // namespace burstq::detail
