// Integrals over a service time S with the cdf F, by Gauss-Legendre quadrature on each piece of its law:
//
//     integral of g(t) dF(t) = E[g(S)],      integral of g(t) (1 - F(t)) dt.
//
// Atoms and a power tail are taken in closed form.

#include "service/service_law.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "numerics/analysis/quadrature.hpp"
#include "service/service_sampler.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

double power(double base, int exponent) {
  double result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

}  // namespace

double LogDensity::operator()(double t) const {
  const double x = ((t - from) - (to - t)) / (to - from);
  double next = 0, after_next = 0;
  for (int k = terms - 1; k > 0; --k) {
    const double current = coefficients[k] + 2 * x * next - after_next;
    after_next = next;
    next = current;
  }
  return coefficients[0] + x * next - after_next;
}

double integrate(const Piece& piece, double from, int order, double unit, double centre) {
  if (piece.is_atom()) return piece.mass * power((piece.to - centre) / unit, order);
  const GaussRule& gauss = gauss_rule();
  double total = 0;
  for (int i = 0; i < GaussRule::order; ++i) {
    const double t = from + (piece.to - from) * gauss.points[i];
    // The factors go in one at a time: far out, the power alone may overflow.
    double term = gauss.weights[i] * (piece.to - from) * std::exp(piece.log_density(t));
    for (int p = 0; p < order; ++p) term *= (t - centre) / unit;
    total += term;
  }
  return total;
}

ServiceLaw::ServiceLaw(std::vector<Piece> pieces, PowerTail tail, double lowest, double highest)
    : pieces_(std::move(pieces)), tail_(tail), lowest_(lowest), highest_(highest) {
  Sum total;
  for (const Piece& piece : pieces_) total += piece.mass;
  total += tail_.mass;
  Sum above;
  above += tail_.mass /= total.value();
  for (auto piece = pieces_.rbegin(); piece != pieces_.rend(); ++piece) {
    piece->log_density.coefficients[0] -= std::log(total.value());
    piece->above = above.value();
    above += piece->mass /= total.value();
    atomic_ &= piece->is_atom();
    coincidence_ += piece->mass * piece->mass;
  }
  mean_ = moment(1, 1);
  if (!(mean_ > 0 && mean_ < infinity)) {
    throw ModelError(text("The mean service time is ", mean_, ". Give a law with a positive, finite mean."));
  }
  double spread = has_moment(2) ? moment(2, mean_, end()) : infinity;
  for (const Piece& piece : pieces_) spread += integrate(piece, piece.from, 2, mean_, mean_);
  var_ = spread * mean_ * mean_;
}

std::vector<Piece>::const_iterator ServiceLaw::piece_after(double t) const {
  return std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& p) { return p.to <= t; });
}

// The index is measured, and rounding must not turn an infinite moment into a large one.
bool ServiceLaw::has_moment(int order) const { return order < tail_.index - 1e-7; }

double ServiceLaw::moment(int order, double unit, double beyond) const {
  if (!has_moment(order)) return infinity;
  Sum total;
  for (auto piece = piece_after(beyond); piece != pieces_.end(); ++piece) {
    total += integrate(*piece, std::max(piece->from, beyond), order, unit);
  }
  if (tail_.mass > 0 && beyond < infinity) {
    const double from = std::max(beyond, end());
    total += std::exp(std::log(sf(from)) + order * std::log(from / unit)) / (1 - order / tail_.index);
  }
  return total.value();
}

double ServiceLaw::sf(double t) const {
  const auto piece = piece_after(t);
  if (piece == pieces_.end()) return tail_.mass > 0 ? tail_.mass * std::pow(t / end(), -tail_.index) : 0;
  return piece->above + (t <= piece->from ? piece->mass : integrate(*piece, t));
}

double ServiceLaw::pdf(double t) const {
  const auto piece = piece_after(t);
  if (piece == pieces_.end()) return tail_.mass > 0 ? sf(t) * tail_.index / t : 0;
  return t < piece->from ? 0 : std::exp(piece->log_density(t));
}

const ServiceSampler& ServiceLaw::sampler() const {
  std::call_once(drawing_->prepared,
                 [&] { drawing_->sampler = std::make_shared<ServiceSampler>(*this, tail_); });
  return *drawing_->sampler;
}

double ServiceLaw::draw(Random& random) const { return is_constant() ? lowest_ : sampler().draw(random); }

double ServiceLaw::cutoff(double floor, int order) const {
  if (!has_moment(order)) return infinity;
  // The mean to this power is no more than the moment, so the share is overstated if anything.
  double share = moment(order, mean_, end());
  if (share > floor) return infinity;
  for (auto piece = pieces_.rbegin(); piece != pieces_.rend(); ++piece) {
    share += piece->mass * power(piece->to / mean_, order);
    if (share > floor) return piece->to;
  }
  return end();
}

double ServiceLaw::ripple_period(double t) const {
  // A ripple shrinks by about e^(-2 pi^2 v) in each service, where v is the variance of its miss in periods.
  const auto lasts = [&](double variance) { return 2 * pi * pi * variance * t / mean_ < 20; };
  if (!atomic_ || is_diffuse()) return lasts(var_ / mean_ / mean_) ? mean_ : infinity;
  const double shortest = piece_after(0)->to;
  for (int parts = 1; parts <= 200; ++parts) {
    double periods = 0, variance = 0;
    for (const Piece& atom : pieces_) periods += atom.mass * std::round(atom.to / shortest * parts);
    const double period = mean_ / periods;
    for (const Piece& atom : pieces_) variance += atom.mass * power(std::remainder(atom.to / period, 1), 2);
    if (variance < 1e-3 && lasts(variance)) return period;
  }
  return mean_;
}

}  // namespace burstq::detail
