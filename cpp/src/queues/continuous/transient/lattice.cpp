// The losses over time for constant or lattice service, from the equations of Chydzinski and Adamczyk (2012).
//
// Where every service time is a multiple of one step h, the intensity of loss jumps at the multiples of h and
// inversion is poor. But within a step it is smooth:
//
//   K_n(r h + u) = sum over j of phi_j(u) c(r)_(n, j),
//
// for the functions phi_j of step_basis.hpp, and (3.3) and (3.4) give c(r) from the earlier steps.

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "arrivals/bmap/squaring.hpp"
#include "distributions/continuous_model.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/transient/step_basis.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

constexpr double max_lag = 1e5;
/// Multiplications that are always spent, and those spent while inversion would still miss its promise.
constexpr double usual_work = 3e9;
constexpr double max_lattice_work = 1e11;
/// After so many mean services the jumps hardly show in the expected losses.
constexpr double smooth_after = 2e4;
/// About how many functions the panels of a step have, what their errors add up to, and how often they are
/// halved before a miss is reported.
constexpr double panel_terms = 500;
constexpr double panel_error = 1e-9;
constexpr int most_halvings = 2;

/// The arrivals in a fixed time, with the probability of that time.
struct ServiceAtom {
  ServiceAtom(const ContinuousQueue& queue, double time, double probability, Int steps)
      : lag(steps),
        counts(
            service_counts(queue.arrivals(), ServiceTime(time).law(), {top_content(queue), negligible_path})
                .completion) {
    for (double& entry : counts.blocks) entry *= probability;
    tails = counts.tails();
  }

  Int lag;
  Counts counts;
  Counts tails;
};

class Lattice {
 public:
  Lattice(const ContinuousQueue& queue, double step, StepBasis& basis)
      : service_(queue.service().law()),
        basis_(basis),
        m_(queue.arrivals().phases()),
        step_(step),
        one_step_(queue, step, 1, 1),
        whole_step_(basis.weights(step)) {
    const Matrix loss = loss_rates(queue.arrivals(), top_content(queue));
    first_service_ = basis.without_departures(loss);
    at_start_.assign(loss.data(), loss.data() + m_);
    lost_ = lost_error_ = Vector(loss.size());
    for (const Piece& atom : service_.pieces()) {
      service_atoms_.emplace_back(queue, atom.to, atom.mass, std::llround(atom.to / step));
    }
    history_.resize(service_atoms_.back().lag + 1);
    fill();
  }

  Int index() const { return index_; }

  void advance() {
    check_interrupt();
    at_start_ = product(ConstView(current()).row_range(0, m_), whole_step_.now);
    add_product(as_column(lost_), current(), as_column(whole_step_.so_far));
    basis_.add_errors(current(), step_, lost_error_.data(), nullptr);
    if (++index_ < service_atoms_.back().lag) {
      Matrix later(first_service_.rows(), first_service_.cols());
      add_after_arrivals(later, one_step_.counts, one_step_.tails, first_service_, 0);
      first_service_ = std::move(later);
    }
    fill();
  }

  /// At the time u into the present step.
  void write(double u, Int row, TransientLoss& losses) {
    const auto [now, so_far] = basis_.weights(u);
    Vector expected = lost_, expected_error = lost_error_, intensity_error(lost_.size());
    add_product(as_column(expected), current(), as_column(so_far));
    const Vector intensity = product(current(), now);
    basis_.add_errors(current(), u, expected_error.data(), intensity_error.data());
    for (Int state = 0; state < length(lost_); ++state) {
      losses.expected(row, state) = std::max(expected[state], 0.0);
      losses.intensity(row, state) = std::max(intensity[state], 0.0);
      losses.expected_error(row, state) = expected_error[state];
      losses.intensity_error(row, state) = intensity_error[state];
    }
  }

 private:
  Matrix& current() { return history_[index_ % length(history_)]; }

  void fill() {
    Matrix& c = current() = Matrix(first_service_.rows(), first_service_.cols());
    if (index_ < service_atoms_.back().lag) add(c, first_service_, service_.sf((real(index_) + 0.5) * step_));
    for (const ServiceAtom& service_atom : service_atoms_) {
      if (service_atom.lag > index_) break;
      add_after_arrivals(c, service_atom.counts, service_atom.tails,
                         history_[(index_ - service_atom.lag) % length(history_)], 1);
    }
    basis_.fill_empty(c, at_start_);
  }

  const ServiceLaw& service_;
  const StepBasis& basis_;
  Int m_;
  double step_;
  ServiceAtom one_step_;
  std::vector<ServiceAtom> service_atoms_;
  StepBasis::Weights whole_step_;
  Matrix first_service_;  // c, were the first service never to end
  Vector at_start_;       // the intensity from an empty queue, at the start of this step
  Vector lost_;           // the expected losses until then
  Vector lost_error_;
  std::vector<Matrix> history_;  // a ring of c
  Int index_ = 0;
};

/// The longest step of which every service time is a multiple, or 0.
double lattice_step(const ServiceLaw& service) {
  if (!service.is_atomic() || service.lowest() == 0) return 0;
  const auto fits = [&](double step) {
    return std::all_of(service.pieces().begin(), service.pieces().end(), [&](const Piece& atom) {
      return std::abs(std::remainder(atom.to, step)) <= same_time / 10 * atom.to;
    });
  };
  for (Int parts = 1; real(parts) * service.highest() <= max_lag * service.lowest(); ++parts) {
    if (fits(service.lowest() / real(parts))) return service.lowest() / real(parts);
  }
  return 0;
}

/// The last time that stepping with so many functions can afford, or 0.
double affordable_time(const ContinuousQueue& queue, double step, double terms) {
  const ServiceLaw& service = queue.service().law();
  const Int top = top_content(queue);
  const UniformisedBmap ticks(queue.arrivals(), top);
  const double states = real((top + 1) * ticks.phases());
  if ((service.highest() / step + 4) * states * terms > real(max_entries) / 2) return 0;
  const double counts = count_reach(ticks, {top, negligible_path}, service.highest());
  const double work = states * (terms * std::min(counts, real(top) / 2 + 1) * real(ticks.phases()) + 200) *
                      real(length(service.pieces()));
  if (service.is_diffuse()) return usual_work / work * step;
  return std::clamp(smooth_after * service.mean() / step, usual_work / work, max_lattice_work / work) * step;
}

}  // namespace

void step_on_lattice(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                     TransientLoss& losses) {
  const double step = lattice_step(queue.service().law());
  if (step == 0 || pending.empty()) return;
  const double ticks = UniformisedBmap(queue.arrivals(), 1).rate * step;
  const bool on_panels = ticks > panel_terms && has_fast_phases(queue);
  const double affordable =
      affordable_time(queue, step, on_panels ? panel_terms : ticks + 15 * std::sqrt(ticks) + 25);
  const std::vector<Int> rows(pending.begin(),
                              std::partition_point(pending.begin(), pending.end(),
                                                   [&](Int row) { return times[row] <= affordable; }));
  if (rows.empty()) return;
  Vector early;
  for (const Int row : rows) {
    if (times[row] < step) early.push_back(times[row]);
  }

  const FlushDenormals flush;
  for (int halvings = 0;; ++halvings) {
    const auto basis = on_panels ? panel_basis(queue, step, early, halvings) : poisson_basis(queue, step);
    Lattice lattice(queue, step, *basis);
    for (const Int row : rows) {
      const double t = times[row], whole = std::floor(t / step * (1 + 4 * epsilon));
      while (real(lattice.index()) < whole) lattice.advance();
      lattice.write(std::max(t - whole * step, 0.0), row, losses);
    }
    losses.diagnostics.iterations += lattice.index();
    if (on_panels) {
      const std::vector<std::string> misses = broken_promises(queue, times, rows, losses, 1e-6, true);
      if (!misses.empty() && halvings < most_halvings) continue;
      losses.diagnostics.warnings.insert(losses.diagnostics.warnings.end(), misses.begin(), misses.end());
    }
    for (const Int row : rows) {
      add_rounding_errors(queue, times[row], (1 + basis->roundings()) * times[row] / step, row, losses);
      if (!on_panels) continue;
      add_scaled(&losses.expected_error(row, 0), panel_error, &losses.expected(row, 0),
                 losses.expected.cols());
      add_scaled(&losses.intensity_error(row, 0), panel_error, &losses.intensity(row, 0),
                 losses.expected.cols());
    }
    break;
  }
  losses.diagnostics.method = "lattice";
  pending.erase(pending.begin(), pending.begin() + length(rows));
}

}  // namespace burstq::detail
