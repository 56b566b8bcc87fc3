// Fits a Coxian law C to a law S by its shape. With the mean of both as the unit of time, it minimises
//
//     the integral over x of  (P(C > x) - P(S > x))^2 + (E[(C - x)+] - E[(S - x)+])^2.
//
// The first curve is what a new service has ahead of it, and the second what a service under way has, and a
// pool of many servers feels both. Moments would be spent on a far tail that it hardly feels.
//
// A few servers at a high load feel the second moment instead, which is twice the area under the second
// curve. So the error in that area is one more term, but without the far tail.
//
// P(S > x) is the slope of the second curve, so it is taken as its mean over each step of the grid. The jumps
// of a table or a sample then need no care.

#include "burstq/phase_fit.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "numerics/analysis/least_squares.hpp"
#include "service/coxian.hpp"
#include "service/service_law.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

constexpr Int max_fitted_phases = 20;
/// In means. A longer service holds its server for as long as any queue remembers.
constexpr double farthest_fitted = 256;

/// Chosen by the mean waits of pools of 3 to 200 servers, beside simulation.
constexpr double area_weight = 3;
constexpr double area_horizon = 20;

/// E[(S - x)+] at each point, with the mean as the unit, in one pass from the far end.
Vector stop_loss_of(const ServiceLaw& law, const OctaveGrid& grid) {
  const double mean = law.mean();
  auto piece = law.pieces().rbegin();
  double beyond = law.moment(1, mean, piece->to);
  Vector curve(grid.points.size());
  for (Int i = length(curve) - 1; i >= 0; --i) {
    const double time = grid.points[i] * mean;
    for (; piece != law.pieces().rend() && piece->from > time; ++piece) {
      beyond += integrate(*piece, piece->from, 1, mean);
    }
    const bool cut = piece != law.pieces().rend() && piece->to > time;
    curve[i] = beyond + (cut ? integrate(*piece, time, 1, mean) : 0) - grid.points[i] * law.sf(time);
  }
  return curve;
}

/// The parameters are the logarithms of the rates, and then the probabilities of going on.
Coxian coxian_of(const Vector& parameters) {
  const auto middle = parameters.begin() + (length(parameters) + 1) / 2;
  Coxian law{{parameters.begin(), middle}, {middle, parameters.end()}};
  for (double& rate : law.rates) rate = std::exp(rate);
  law.onward.push_back(0);
  return law;
}

Vector parameters_of(const Coxian& law) {
  Vector parameters = law.normalized().rates;
  for (double& rate : parameters) rate = std::log(rate);
  parameters.insert(parameters.end(), law.onward.begin(), law.onward.end() - 1);
  return parameters;
}

/// Equal stages, and then `slow` phases that are each rarer and slower, over a range of `spread` in all.
Coxian starting_law(Int phases, Int slow, double spread) {
  Coxian law{Vector(phases, 1), Vector(phases, 1)};
  for (Int i = phases - slow; i < phases; ++i) {
    const double ratio = std::pow(spread, -1 / real(slow));
    law.rates[i] = law.rates[i - 1] * ratio;
    law.onward[i - 1] = ratio;
  }
  law.onward.back() = 0;
  return law;
}

class ShapeFit {
 public:
  explicit ShapeFit(const ServiceLaw& law) : grid_(farthest_fitted), target_(stop_loss_of(law, grid_)) {
    const auto spent =
        std::find_if(target_.begin(), target_.end() - 1, [](double left) { return left < 1e-6; });
    grid_ = OctaveGrid(std::min(4 * grid_.points[spent - target_.begin()], farthest_fitted));
    for (Int i = 1; i < length(grid_.points); ++i) {
      roots_.push_back(std::sqrt(grid_.points[i] - grid_.points[i - 1]));
      area_weights_.push_back(roots_.back() *
                              std::exp(-(grid_.points[i - 1] + grid_.points[i]) / 2 / area_horizon));
    }
  }

  /// Of the two curves alone.
  double misfit(const Coxian& law) const {
    const Vector errors = residuals(law, 0);
    return std::sqrt(dot(errors.data(), errors.data(), 2 * length(roots_)));
  }

  /// The sum of squares has several valleys, so each start takes a few steps and the best goes on. The term
  /// of the area narrows them, and joins only then.
  LeastSquares::Point best_of(Int phases) const {
    double weight = 0;
    LeastSquares problem{[&](const Vector& parameters) { return residuals(coxian_of(parameters), weight); },
                         Vector(2 * phases - 1, 0), Vector(2 * phases - 1, 1)};
    // Faster phases would only make the queue's chain stiff.
    std::fill_n(problem.lowest.begin(), phases, -std::log(16 * farthest_fitted));
    std::fill_n(problem.highest.begin(), phases, -std::log(OctaveGrid::first_step));
    LeastSquares::Point best;
    const auto try_from = [&](Int slow, double spread) {
      auto found = problem.minimize(parameters_of(starting_law(phases, slow, spread)), 15, 1e-4);
      if (found.squares < best.squares) best = std::move(found);
    };
    try_from(0, 1);
    for (Int slow = 1; slow < std::min<Int>(phases, 5); slow += 1 + slow / 2) {
      for (const double spread : {2.0, 10.0, 200.0}) try_from(slow, spread);
    }
    best = problem.minimize(best.x, 100, 1e-4);
    weight = area_weight;
    return problem.minimize(best.x, 100, 1e-6);
  }

 private:
  Vector residuals(const Coxian& law, double weight) const {
    const Vector curve = law.normalized().stop_loss(grid_);
    Vector errors(2 * roots_.size());
    double area = 0;
    for (Int i = 0; i < length(roots_); ++i) {
      const double left = curve[i] - target_[i], right = curve[i + 1] - target_[i + 1];
      errors[2 * i] = (left - right) / roots_[i];
      errors[2 * i + 1] = (left + right) / 2 * roots_[i];
      area += area_weights_[i] * errors[2 * i + 1];
    }
    // The last pins the scale, which the shape leaves free, so that the bounds on the rates hold.
    errors.insert(errors.end(), {weight * area, std::log(law.remaining()[0])});
    return errors;
  }

  OctaveGrid grid_;
  Vector target_;
  Vector roots_;  // of the steps of the grid
  Vector area_weights_;
};

/// No law of r phases has a squared coefficient of variation below 1 / r (Aldous and Shepp, 1987).
Int default_phases(const ServiceLaw& law) {
  const double needed = law.mean() / law.var() * law.mean();
  return needed > 3 ? static_cast<Int>(std::ceil(std::min(needed, 12.0) - 1e-9)) : 3;
}

}  // namespace

PhaseFit fit_phase_type(const ServiceTime& law, std::optional<Int> phases) {
  const Int most = phases.value_or(default_phases(law.law()));
  if (most < 1) throw ModelError(text("phases is ", most, ". Give 1 or more."));
  if (most > max_fitted_phases) {
    throw LimitError(
        text("phases is ", most, ", and the limit of a fit is ", max_fitted_phases, ". Give fewer."));
  }
  if (const auto& own = law.law().phases; own && own->T.rows() <= most) return {own->alpha, own->T, 0};

  const ShapeFit shape(law.law());
  LeastSquares::Point best;
  for (Int order = 1; order <= most && best.squares > 1e-10;
       order = order < 4 || order == most ? order + 1 : most) {
    // A phase that gains next to nothing only makes the queue dearer to solve.
    if (auto found = shape.best_of(order); found.squares < 0.98 * best.squares) best = std::move(found);
  }
  Coxian fitted = coxian_of(best.x).trimmed().normalized();
  const double misfit = shape.misfit(fitted);
  for (double& rate : fitted.rates) rate /= law.mean();
  Vector alpha(fitted.phases());
  alpha[0] = 1;
  return {std::move(alpha), fitted.generator(), misfit};
}

}  // namespace burstq
