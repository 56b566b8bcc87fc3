// The decay rate of a reflected walk's tail: P(N > n) ~ C e^(-t n), where t > 0 solves Lundberg's equation
// E[e^(t S)] = 1 (the Cramer-Lundberg approximation; Asmussen, Applied Probability and Queues, chapter XIII).

#include "chains/walk/decay_rate.hpp"

#include <cmath>

#include "numerics/analysis/roots.hpp"

namespace burstq::detail {
namespace {

// No walk that fits in memory decays more slowly, and none whose steps a double can hold more quickly.
constexpr double least_decay = 1e-18;
constexpr double most_decay = 745;

/// d/dt E[e^(t S)] for the first `count` jumps; for jumps down, minus that at -t.
double slope_of(const Runs& runs, double t, Int count) {
  Sum sum;
  for (Int i = 0; i < count; ++i) {
    const double jump = real(runs.jumps[i]);
    const double room = runs.beta == 0 ? 1 : (1 - runs.beta) - runs.beta * std::expm1(t * jump);
    sum += jump * (1 - runs.beta) * std::exp(std::log(runs.probabilities[i]) + t * jump) / (room * room);
  }
  return sum.value();
}

}  // namespace

double capped_decay(const Steps& steps, Int cap, double tolerance) {
  const auto balance = [&](double t) { return steps.up.capped_growth(t, cap) + steps.down.growth(-t); };
  return root_from_below(balance, least_decay, most_decay, tolerance);
}

std::optional<CramerRoot> cramer_root(const Steps& steps, JumpTail kind) {
  const double beta = steps.up.beta;
  if (kind != JumpTail::bounded && beta > 0) return std::nullopt;

  // The longest jump stands apart, as a geometric series: of its own runs, or of the jumps that follow it.
  // Its term is weight x / (1 - ratio y), with x = e^(t jump) and y = e^(t stride).
  Runs rest = steps.up;
  const Int count = length(rest.jumps) - 1;
  const double jump = real(rest.jumps.back());
  const double weight = rest.probabilities.back() * (1 - beta);
  const bool continued = kind == JumpTail::geometric && count > 0;
  const double ratio = continued ? rest.probabilities[count] / rest.probabilities[count - 1] : beta;
  const double stride = continued ? 1 : jump;
  rest.jumps.pop_back();
  rest.probabilities.pop_back();

  const auto room = [&](double t) { return ratio == 0 ? 1 : (1 - ratio) - ratio * std::expm1(t * stride); };
  const auto others = [&](double t) { return rest.growth(t) + steps.down.growth(-t); };
  const auto own = [&](double t) {
    if (!(room(t) > 0)) return infinity;
    const double gain =
        std::expm1(t * jump) + (ratio == 0 ? 0 : ratio / (1 - ratio) * std::expm1(t * stride));
    return weight * gain / room(t);
  };
  const double t =
      root_from_below([&](double x) { return own(x) + others(x); }, least_decay, most_decay, 4 * epsilon);

  const double first_term = std::exp(std::log(weight) + t * jump);
  // Without a known continuation, the root counts only if the jumps past the list have no part in it.
  if (kind == JumpTail::unknown && first_term > -1e-12 * steps.down.growth(-t)) return std::nullopt;
  // A rare longest jump puts the root within rounding of the pole. The equation itself then gives the
  // distance.
  const double gap = room(t) > 1e-6 * (1 - ratio) ? room(t) : first_term / (weight / (1 - ratio) - others(t));
  const double own_slope = first_term / gap * (jump + stride * (1 - gap) / gap);
  const double slope =
      own_slope + slope_of(rest, t, count) - slope_of(steps.down, -t, length(steps.down.jumps));
  if (!(slope > 0)) return std::nullopt;
  return CramerRoot{t, slope};
}

}  // namespace burstq::detail
