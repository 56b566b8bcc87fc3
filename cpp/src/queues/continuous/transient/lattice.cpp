// The losses over time for constant or lattice service, from the equations of Chydzinski and Adamczyk (2012).
//
// Where every service time is a multiple of one step h, the intensity of loss jumps at the multiples of h and
// inversion is poor. But within a step it is smooth:
//
//   K_n(r h + u) = sum over j of Poisson(j; theta u) c(r)_(n, j),
//
// and the derivatives of (3.3) and (3.4) give c(r) from the earlier steps, in sums of positive terms.

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "distributions/continuous_model.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/transient/losses.hpp"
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
  Lattice(const ContinuousQueue& queue, double step, Int terms)
      : service_(queue.service().law()),
        top_(top_content(queue)),
        m_(queue.arrivals().phases()),
        ticks_(queue.arrivals(), top_),
        step_(step),
        one_step_(queue, step, 1, 1),
        loss_(loss_rates(queue.arrivals(), top_)),
        first_service_(loss_.size(), terms),
        at_start_(loss_.data(), loss_.data() + m_),
        lost_(loss_.size()),
        whole_step_(weights(step)) {
    for (const Piece& atom : service_.pieces()) {
      service_atoms_.emplace_back(queue, atom.to, atom.mass, std::llround(atom.to / step));
    }
    history_.resize(service_atoms_.back().lag + 1);
    // The rate of loss after j ticks without a departure.
    Matrix rates = loss_;
    for (Int j = 0; j < terms; ++j) {
      check_interrupt();
      assign(View(first_service_).col_range(j, 1), {rates.data(), rates.size(), 1, 1});
      Matrix next(top_ + 1, m_);
      for (const auto& [size, block] : ticks_.steps) {
        for (Int n = 1; n <= top_; ++n) {
          add_product({&next(n, 0), m_, 1, 1}, block, {&rates(std::min(n + size, top_), 0), m_, 1, 1});
        }
      }
      rates = std::move(next);
    }
    fill();
  }

  Int index() const { return index_; }

  void advance() {
    check_interrupt();
    at_start_ = product(ConstView(current()).row_range(0, m_), whole_step_.first);
    add_product(as_column(lost_), current(), as_column(whole_step_.second));
    if (++index_ < service_atoms_.back().lag) {
      Matrix later(first_service_.rows(), first_service_.cols());
      add_after_arrivals(later, one_step_.counts, one_step_.tails, first_service_, 0);
      first_service_ = std::move(later);
    }
    fill();
  }

  /// At the time u into the present step.
  void write(double u, double* expected, double* intensity) {
    const auto [now, so_far] = weights(u);
    std::copy(lost_.begin(), lost_.end(), expected);
    add_product({expected, length(lost_), 1, 1}, current(), as_column(so_far));
    add_product({intensity, length(lost_), 1, 1}, current(), as_column(now));
  }

 private:
  Matrix& current() { return history_[index_ % length(history_)]; }

  /// Poisson(j; theta u), and its integral from 0 to u.
  std::pair<Vector, Vector> weights(double u) const {
    const TruncatedSequence poisson = poisson_weights(ticks_.rate * u, negligible_path, 1e-300);
    Vector now(first_service_.cols()), so_far = tail_sums(poisson, length(now));
    for (Int j = 0; j < length(now); ++j) now[j] = poisson.at(j);
    scale(so_far.data(), 1 / ticks_.rate, length(so_far));
    return {std::move(now), std::move(so_far)};
  }

  void fill() {
    Matrix& c = current() = Matrix(first_service_.rows(), first_service_.cols());
    if (index_ < service_atoms_.back().lag) add(c, first_service_, service_.sf((real(index_) + 0.5) * step_));
    for (const ServiceAtom& service_atom : service_atoms_) {
      if (service_atom.lag > index_) break;
      add_after_arrivals(c, service_atom.counts, service_atom.tails,
                         history_[(index_ - service_atom.lag) % length(history_)], 1);
    }
    // The empty queue has no service to wait for, and moves tick by tick.
    const View empty = View(c).row_range(0, m_);
    const Int later = c.cols() - 1;
    set_zero(empty);
    assign(empty.col_range(0, 1), as_column(at_start_));
    for (const auto& [size, block] : ticks_.steps) {
      if (size > 0) add_product(empty.col_range(1, later), block, View(c).block(size * m_, 0, m_, later));
    }
    for (Int j = 0; j < later; ++j) {
      add_product(empty.col_range(j + 1, 1), ticks_.steps[0].second, empty.col_range(j, 1));
    }
  }

  const ServiceLaw& service_;
  Int top_;
  Int m_;
  UniformisedBmap ticks_;
  double step_;
  ServiceAtom one_step_;
  std::vector<ServiceAtom> service_atoms_;
  Matrix loss_;
  Matrix first_service_;  // c, were the first service never to end
  Vector at_start_;       // the intensity from an empty queue, at the start of this step
  Vector lost_;           // the expected losses until then
  std::pair<Vector, Vector> whole_step_;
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

}  // namespace

void step_on_lattice(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                     TransientLoss& losses) {
  const ServiceLaw& service = queue.service().law();
  const double step = lattice_step(service);
  if (step == 0 || pending.empty()) return;
  const Int top = top_content(queue);
  const UniformisedBmap ticks(queue.arrivals(), top);
  const double states = real(losses.expected.cols());
  const double lags = service.highest() / step;
  if (ticks.rate * service.highest() > 1e6) return;
  const Int terms = poisson_weights(ticks.rate * step, negligible_path, negligible_path).end() + 1;
  if ((lags + 4) * states * real(terms) > real(max_entries) / 2) return;
  const double counts =
      poisson_cutoff(ticks.rate * service.highest(), negligible_path) * real(ticks.largest());
  const double work = states *
                      (real(terms) * std::min(counts, real(top) / 2 + 1) * real(ticks.phases()) + 200) *
                      real(length(service.pieces()));
  const double affordable =
      std::clamp(smooth_after * service.mean() / step, usual_work / work, max_lattice_work / work) * step;
  const auto beyond =
      std::partition_point(pending.begin(), pending.end(), [&](Int row) { return times[row] <= affordable; });
  if (beyond == pending.begin()) return;

  const FlushDenormals flush;
  Lattice lattice(queue, step, terms);
  for (auto row = pending.begin(); row != beyond; ++row) {
    const double t = times[*row];
    const double whole = std::floor(t / step * (1 + 4 * epsilon));
    while (real(lattice.index()) < whole) lattice.advance();
    lattice.write(std::max(t - whole * step, 0.0), &losses.expected(*row, 0), &losses.intensity(*row, 0));
    add_rounding_errors(queue, t, whole + ticks.rate * t, *row, losses);
  }
  losses.diagnostics.method = "lattice";
  losses.diagnostics.iterations += lattice.index();
  pending.erase(pending.begin(), beyond);
}

}  // namespace burstq::detail
