// The steady state of a walk between distant walls, where P(N = n) ~ e^(-t n) with E[e^(t S)] = 1.
//
// Far from both walls, the only balanced law that carries no flow is geometric. So a long walk is a short
// one with more levels put into its middle, provided that no step from the middle can feel a wall.

#include "chains/walk/long_buffer.hpp"

#include <algorithm>
#include <cmath>

#include "chains/walk/decay_rate.hpp"
#include "chains/walk/durbin.hpp"

namespace burstq::detail {
namespace {

// The short walk has four times as many levels as the longest step that matters.
constexpr Int least_reach = 128;
constexpr Int most_reach = 16'384;
// Steps that are nearly all multiples of one size never settle, so past this reach only one attempt is made.
constexpr Int patient_reach = 4096;
constexpr double stretch_tolerance = 1e-11;

/// A bound on E[e^(rate min(S, size)); S > reach]: the long steps, each by how much rarer its end is.
double weight_of_long_steps(const Runs& runs, double rate, Int reach, Int size) {
  if (rate <= 0) return runs.beyond(reach);
  double weight = 0;
  for (Int from = reach; from < size; from += from / 8) {
    weight += std::exp(std::log(runs.beyond(from)) + rate * real(std::min(from + from / 8, size)));
  }
  return weight;
}

/// The rate at which the law falls in the middle, if steps longer than `reach` have no part in it.
std::optional<double> middle_decay(const Steps& steps, Int reach, Int size) {
  // A walk may take size^2 steps to cross, and each is a chance for a long one.
  const double moves = std::min(steps.up.beyond(0), steps.down.beyond(0));
  const double negligible = stretch_tolerance * moves / (real(size) * real(size));
  const auto are_short = [&](double decay) {
    return weight_of_long_steps(steps.up, decay, reach, size) < negligible &&
           weight_of_long_steps(steps.down, -decay, reach, size) < negligible;
  };
  if (!are_short(0)) return std::nullopt;
  // The direction in which the walk drifts has the root 0.
  const double decay =
      capped_decay(steps, reach, 4 * epsilon) - capped_decay(steps.mirrored(), reach, 4 * epsilon);
  return are_short(decay) ? std::optional(decay) : std::nullopt;
}

bool is_geometric_in_middle(const std::vector<double>& weights, double decay, Int reach) {
  const double middle = weights[2 * reach];
  for (Int offset = -reach; offset <= reach; ++offset) {
    const double expected = middle * std::exp(-decay * real(offset));
    if (!(std::abs(weights[2 * reach + offset] - expected) < stretch_tolerance * expected)) return false;
  }
  return true;
}

std::vector<double> stretched(const std::vector<double>& weights, double decay, Int size) {
  const Int half = length(weights) / 2;
  const Int added = size - 2 * half;
  // The likelier half keeps its scale, so that nothing overflows.
  const auto scale = [&](Int passed) { return std::exp(-decay * real(decay > 0 ? passed : passed - added)); };
  std::vector<double> result(size + 1);
  for (Int y = 0; y <= size; ++y) {
    const Int passed = std::clamp<Int>(y - half, 0, added);
    result[y] = weights[y - passed] * scale(passed);
  }
  return result;
}

}  // namespace

std::optional<std::vector<double>> weights_by_geometric_middle(const Steps& steps, Int size) {
  // Up to a third of the size, attempts that fail add a seventh to the time of Durbin's recursion.
  for (Int reach = least_reach; reach <= most_reach && 12 * reach <= size; reach *= 2) {
    const std::optional<double> decay = middle_decay(steps, reach, size);
    if (!decay) continue;
    const std::vector<double> weights = weights_by_durbin(steps, 4 * reach);
    if (is_geometric_in_middle(weights, *decay, reach)) return stretched(weights, *decay, size);
    if (reach >= patient_reach) break;
  }
  return std::nullopt;
}

}  // namespace burstq::detail
