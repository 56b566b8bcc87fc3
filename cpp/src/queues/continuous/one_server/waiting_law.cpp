// The laws of waiting and of delay, by inverting (1 - E[e^(-s W)]) / s, the Laplace transform of P(W > x).
// What makes their jumps and sharpest kinks, the first few whole services after an idle spell, is taken
// exactly. Only the smoother rest is inverted.

#include <cmath>
#include <map>
#include <mutex>

#include "distributions/continuous_model.hpp"
#include "numerics/analysis/laplace_inversion.hpp"
#include "numerics/analysis/poisson.hpp"
#include "queues/continuous/one_server/atom_sums.hpp"
#include "queues/continuous/one_server/waiting.hpp"
#include "support/interrupt.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// Aliasing adds e^-16 of a falling sf, and rounding is magnified by e^8.
constexpr double damping = 8;
constexpr Int max_series_terms = BromwichLine::usual_terms << 10;
/// Multiplications for the transforms of one octave: a few seconds.
constexpr double max_inversion_work = 1e10;
constexpr Int max_sums = 4'000'000;

/// The packets that find the server idle, and so see a whole number of services.
struct IdleWait {
  IdleWait(Vector services, const ServiceLaw& service) : rest(std::move(services)) {
    while (!rest.empty() && rest.back() < 1e-25) rest.pop_back();
    std::vector<Atom> sums{{0, 1}};
    for (Int q = 0, work = 0; q < length(rest); ++q) {
      check_interrupt();
      for (const auto& [time, mass] : sums) atoms.emplace_back(time, mass * rest[q]);
      rest[q] = 0;
      if (!service.is_atomic()) break;
      work += length(sums) * length(service.pieces());
      if (work >= max_sums) break;
      sums = with_one_more(sums, q, service);
    }
    for (Int q = 1; q < length(rest) && service.instant() > 0; ++q) {
      const double mass = rest[q] * std::pow(service.instant(), real(q));
      atoms.emplace_back(0, mass);
      if (q > 1) instant += mass;
    }
    if (length(rest) > 1) one_service = std::exchange(rest[1], 0);
    while (!rest.empty() && rest.back() == 0) rest.pop_back();
    atoms = merged(std::move(atoms));
    from_atom.resize(atoms.size() + 1);
    for (Int i = length(atoms) - 1; i >= 0; --i) from_atom[i] = from_atom[i + 1] + atoms[i].second;
  }

  Int first_from(double x) const {
    return std::lower_bound(atoms.begin(), atoms.end(), Atom{x, 0}) - atoms.begin();
  }

  std::vector<Atom> atoms;
  Vector from_atom;        // the probability of each atom and of those after it
  double one_service = 0;  // the probability of that, unless it is among the atoms
  double instant = 0;      // the part of `rest` whose services all take no time, which is among the atoms
  Vector rest;             // [q]: that of q services, where they are left to the inversion
};

/// The service's transform at the points `from` to `to` of a line.
std::vector<ServiceTransform> service_transforms(const ServiceLaw& service, const BromwichLine& line,
                                                 Int from, Int to, double far_from) {
  const double end = std::min(45 * line.T / line.damping, service.cutoff(1e-20, 1));
  const auto width = [&](double) { return 12 / std::abs(line.point(to)); };
  std::vector<Node> nodes = service.rule(-1, std::min(far_from, end), width, Measures::completion);
  const Int near = length(nodes);
  if (far_from < end) {
    for (const Node& node : service.rule(far_from, end, width, Measures::completion)) nodes.push_back(node);
  }
  const auto complement = [](Complex x) {  // 1 - e^-x
    const double sine = std::sin(x.imag() / 2), shrunk = std::exp(-x.real());
    return Complex(2 * shrunk * sine * sine - std::expm1(-x.real()), shrunk * std::sin(x.imag()));
  };
  std::vector<ServiceTransform> values;
  const double never = end < service.cutoff(0, 0) ? service.sf(end) : 0;
  for (Int k = from; k < to; ++k) values.push_back({line.point(k), never, 0});
  // From the far end, so that the small terms are summed first.
  for (Int i = length(nodes) - 1; i >= 0; --i) {
    check_interrupt();
    const Complex turn = complement({0, pi * nodes[i].time / line.T});
    Complex now;
    for (Int k = 0; k < to - from; ++k) {
      now = k % 32 == 0 ? complement(values[k].s * nodes[i].time) : now + turn - now * turn;
      values[k].complement += nodes[i].completion * now;
      if (i >= near) values[k].far += nodes[i].completion * (1.0 - now);
    }
  }
  return values;
}

/// The wait, and `own` more services.
class TimeInQueue final : public ContinuousModel {
 public:
  TimeInQueue(std::shared_ptr<const Waiting> waiting, int own) : waiting_(std::move(waiting)), own_(own) {}

  double moment(int order) const override {
    if (own_ == 0) return waiting_->moment(order);
    Vector waits{1};
    for (int p = 1; p <= order; ++p) waits.push_back(waiting_->moment(p) / std::pow(service().mean(), p));
    return moments_of_sum(waits, scaled_moments(service(), order)).back() * std::pow(service().mean(), order);
  }
  double var() const override { return waiting_->var() + (own_ > 0 ? service().var() : 0); }
  double floor() const override { return 1e-9; }

  std::pair<double, double> support() const override {
    const auto capacity = waiting_->queue().capacity();
    const double services = capacity ? real(*capacity - 1 + own_) : infinity;
    return {own_ * service().lowest(), services > 0 ? services * service().highest() : 0};
  }

  std::pair<double, double> atom(double low, double high) const override {
    const std::scoped_lock lock(mutex_);
    const Int i = idle().first_from(low);
    return i < length(idle().atoms) && idle().atoms[i].first <= high ? idle().atoms[i] : Atom{low, 0};
  }

  Estimate sf(double x) const override {
    const std::scoped_lock lock(mutex_);
    if (!busy_) busy_ = waiting_->busy(own_);
    const double exact = idle().from_atom[idle().first_from(x * (1 + same_time) + smallest_normal)] +
                         idle().one_service * service().sf(x) + (busy_->listed_sf ? busy_->listed_sf(x) : 0);
    const double mass = busy_->mass + sum(idle().rest) - idle().instant;
    const double unit = service().mean();
    if (mass == 0 || x < 1e-100 * unit || x <= support().first) return {exact + mass, 0};
    if (x > 1e100 * unit) return {exact, 1e-10};
    const auto [value, error] = invert(x, mass, exact);
    // What rounding leaves of a tail is not passed off as one.
    return {exact + (value < error && error < 1e-9 ? 0 : value), error};
  }

 private:
  const ServiceLaw& service() const { return waiting_->service(); }

  const IdleWait& idle() const {
    if (idle_) return *idle_;
    Vector services = waiting_->ahead_when_idle();
    services.insert(services.begin(), own_, 0.0);
    return idle_.emplace(std::move(services), service());
  }

  /// The real and imaginary parts of the transform of sf, over T, at the first `terms` points or more.
  const Vector& transforms(const BromwichLine& line, Int terms, double mass, const BusyWait& busy) const {
    Vector& known = lines_[line.T];
    while (length(known) < 2 * terms) {
      const Int from = length(known) / 2;
      Vector added;
      const Int to = std::max(2 * from, BromwichLine::usual_terms);
      const auto points = service_transforms(service(), line, from, to, busy.far_from);
      const std::vector<Complex> waits =
          busy.mass > 0 ? busy.transforms(points) : std::vector<Complex>(points.size());
      for (Int k = 0; k < length(points); ++k) {
        const ServiceTransform& at = points[k];
        check_interrupt();
        Complex whole_services;
        for (Int q = length(idle().rest) - 1; q >= 0; --q)
          whole_services += idle().rest[q] - whole_services * at.complement;
        const Complex waited = waits[k] * (own_ > 0 ? 1.0 - at.complement : 1.0);
        const Complex value = (mass + idle().instant - whole_services - waited) / (at.s * line.T);
        added.insert(added.end(), {value.real(), value.imag()});
      }
      known.insert(known.end(), added.begin(), added.end());
    }
    return known;
  }

  Estimate invert(double x, double mass, double exact) const {
    const BusyWait& busy = busy_.value();  // NOLINT(bugprone-unchecked-optional-access): set by the caller
    const BromwichLine line{octave_end(x, service().mean()), damping};
    const double span = service().is_atomic() ? 0 : std::min(6.0, service().cutoff(1e-20, 1) / line.T);
    const double fixed = busy.work + 4 * real(length(idle().rest)) + 8 * real(length(service().pieces()));
    const auto affordable = [&](Int terms) {
      return terms <= max_series_terms &&
             real(terms) * (fixed + 60 * span * real(terms)) <= max_inversion_work;
    };
    Int terms = BromwichLine::usual_terms;
    const double wanted = std::min(line.terms_for(service().ripple_period(line.T / 2)), 3000.0);
    while (real(terms) < wanted && affordable(2 * terms)) terms *= 2;
    for (;; terms *= 2) {
      const ConstView series = as_column(transforms(line, terms, mass, busy)).row_range(0, 2 * terms);
      const Matrix found = product(line.weights(x, terms), series);
      double spread = 0;
      for (Int i = 1; i < found.rows(); ++i) spread = std::max(spread, std::abs(found(i, 0)));
      const double value = std::clamp(found(0, 0), 0.0, mass);
      if (spread <= 3e-5 * (exact + value) + 3e-11 || !affordable(2 * terms)) {
        return {value, spread + mass * line.noise(x) + std::exp(-2 * damping) * value};
      }
    }
  }

  std::shared_ptr<const Waiting> waiting_;
  int own_;
  mutable std::mutex mutex_;
  mutable std::optional<IdleWait> idle_;
  mutable std::optional<BusyWait> busy_;
  mutable std::map<double, Vector> lines_;  // by T
};

}  // namespace

ContinuousDistribution waiting_law(std::shared_ptr<const Waiting> waiting) {
  return ContinuousDistribution(std::make_shared<TimeInQueue>(std::move(waiting), 0));
}

ContinuousDistribution delay_law(std::shared_ptr<const Waiting> waiting) {
  return ContinuousDistribution(std::make_shared<TimeInQueue>(std::move(waiting), 1));
}

}  // namespace burstq::detail
