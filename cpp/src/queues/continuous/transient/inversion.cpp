// The intensity of loss and the expected losses, by the Fourier-series inversion (Abate and Whitt, 1992) of
// kappa(s) and of kappa(s) / s, an octave of times on each line. A loss that is still rare at t grows so fast
// that its later values alias into it; such entries are taken again on lines further to the right.

#include <array>
#include <cmath>

#include "numerics/analysis/laplace_inversion.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "queues/continuous/transient/losses.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr std::array dampings{13.0, 26.0, 48.0, 85.0, 140.0};
constexpr Int max_terms = BromwichLine::usual_terms << 4;
/// Of the service's table and of the quadrature.
constexpr double relative_floor = 1e-10;

/// The times in (T/2, T].
class Octave {
 public:
  Octave(const ContinuousQueue& queue, const Vector& times, std::vector<Int> rows, double T,
         TransientLoss& losses)
      : queue_(queue),
        service_(queue.service().law()),
        times_(times),
        rows_(std::move(rows)),
        T_(T),
        losses_(losses),
        states_(losses.expected.cols()),
        has_spikes_(has_fast_phases(queue) && !service_.is_atomic()),
        fastest_(fastest_rate(queue.arrivals().blocks().at(0))) {}

  void invert() {
    for (const Int row : rows_) {
      std::fill_n(&losses_.expected_error(row, 0), states_, infinity);
      std::fill_n(&losses_.intensity_error(row, 0), states_, infinity);
    }
    // A ripple in the losses, from the rhythm of services or of arrivals, shows only among the higher terms.
    const double period = service_.ripple_period(T_ / 2);
    const double for_services = BromwichLine{T_, 0}.terms_for(period);
    const double for_arrivals = std::min(6 * real(queue_.arrivals().phases()), 4 * T_ * fastest_);
    const double wanted = std::max(for_services <= real(max_terms) ? for_services : 0, for_arrivals);
    Int terms = BromwichLine::usual_terms;
    while (real(terms) < wanted && can_double(terms)) terms *= 2;
    for (const double damping : dampings) {
      const BromwichLine line{T_, damping};
      while (probe_ <= 0.8 * damping) add_probe();
      series_.clear();
      sizes_.assign(2 * states_, 0);
      Needs needs = improve(line, terms);
      for (Int more = terms; needs.terms && can_double(more * (damping > dampings[0] ? 4 : 1));) {
        needs = improve(line, more *= 2);
      }
      if (!needs.damping) break;
    }
    if (real(terms) < for_services) add_ripple(period);
    for (const Int row : rows_) finish(row);
  }

 private:
  struct Needs {
    bool terms = false;
    bool damping = false;
  };

  bool can_double(Int terms) const { return terms < max_terms && real(terms) * real(states_) < 4e6; }

  ComplexMatrix transforms(const std::vector<Complex>& points) const {
    const double damping = points[0].real() * T_;
    const double floor = negligible_path * std::exp(-damping) * std::min(1.0, T_ / service_.mean());
    losses_.diagnostics.iterations += length(points);
    return intensity_transforms(queue_, points, floor, T_ * (2 + 45 / damping));
  }

  void add_probe() {
    probes_.emplace_back(probe_, transforms({probe_ / T_}));
    probe_ *= 2;
  }

  /// What the line's period adds to the expected losses, and to T times the intensity. Chernoff's bound: the
  /// losses up to u are at most e^(sigma u) kappa(sigma).
  std::array<double, 2> aliasing(const Vector& factors, Int state) const {
    std::array bounds{infinity, infinity};
    for (Int i = 0; i < length(probes_); ++i) {
      const double bound = factors[i] * probes_[i].second(0, state).real();
      bounds = {std::min(bounds[0], bound), std::min(bounds[1], bound * 3 * (1 + probes_[i].first))};
    }
    return bounds;
  }

  void extend(const BromwichLine& line, Int terms) {
    check_entries(4 * real(terms) * real(states_), text("Inverting the losses from ", states_, " states"),
                  "Use a smaller capacity or fewer phases.");
    const Int known = length(series_) / states_ / 2;
    std::vector<Complex> points;
    for (Int k = known; k < terms; ++k) points.push_back(line.point(k));
    const ComplexMatrix kappa = transforms(points);
    series_.resize(2 * terms * states_);
    for (Int k = known; k < terms; ++k) {
      for (Int state = 0; state < states_; ++state) {
        const Complex value = kappa(k - known, state);
        series_[2 * k * states_ + state] = value.real();
        series_[(2 * k + 1) * states_ + state] = value.imag();
        const double size = std::abs(value.real()) + std::abs(value.imag());
        sizes_[state] += size / (line.damping + real(k));
        // The rounding of the many like terms in the intensity's series partly cancels.
        sizes_[states_ + state] += size / (1 + real(k));
      }
    }
  }

  /// The series for the expected losses and for T times the intensity, each above its checks.
  std::array<Matrix, 2> sums(const BromwichLine& line, Int terms, double t) const {
    const Matrix weights = line.weights(t, terms);
    Matrix integrated = weights;  // delta(s) = kappa(s) / s, by (3.27)
    for (Int k = 0; k < terms; ++k) {
      const Complex factor = 1.0 / std::conj(line.point(k) * T_);
      for (Int i = 0; i < weights.rows(); ++i) {
        const Complex weight = Complex(weights(i, 2 * k), weights(i, 2 * k + 1)) * factor;
        integrated(i, 2 * k) = weight.real();
        integrated(i, 2 * k + 1) = weight.imag();
      }
    }
    const ConstView series(series_.data(), 2 * terms, states_, states_);
    return {product(integrated, series), product(weights, series)};
  }

  /// Keeps each entry that this line gives better than the lines before.
  Needs improve(const BromwichLine& line, Int terms) {
    extend(line, terms);
    const std::array<Matrix*, 2> values{&losses_.expected, &losses_.intensity};
    const std::array<Matrix*, 2> errors{&losses_.expected_error, &losses_.intensity_error};
    Needs needs;
    for (const Int row : rows_) {
      check_interrupt();
      const double t = times_[row];
      const std::array found = sums(line, terms, t);
      Vector factors;
      for (const auto& probe : probes_)
        factors.push_back(2 * std::exp(probe.first * (2 + t / T_) - 2 * line.damping));
      for (const int which : {0, 1}) {
        const double unit = which == 0 ? 1 : 1 / T_;
        const double least = least_share * unit * largest_in_row(found[which], 0);
        for (Int state = 0; state < states_; ++state) {
          double spread = 0;
          for (Int i = 1; i <= BromwichLine::checks; ++i)
            spread = std::max(spread, std::abs(found[which](i, state)));
          const double fixed =
              aliasing(factors, state)[which] + line.noise(t) * sizes_[which * states_ + state];
          double& value = (*values[which])(row, state);
          double& error = (*errors[which])(row, state);
          const double here = std::max(found[which](0, state), 0.0);
          const double before = error;
          if (const double bound = unit * (spread + fixed + relative_floor * here); bound < error) {
            value = unit * here;
            error = bound;
          }
          if (error <= tolerance(which) * value || value + error <= least) continue;
          // The spike of a burst at time 0 leaves noise, which more terms do not lessen.
          needs.terms |=
              spread > fixed && !(has_spikes_ && line.damping == dampings[0] && error > before / 1.5);
          needs.damping |= is_growing(row, state);
        }
      }
    }
    return needs;
  }

  double tolerance(int which) const { return !service_.is_atomic() ? 1e-6 : which == 0 ? 1e-5 : 1e-3; }

  /// Whether nearly all the losses that the first probe sees are still to come.
  bool is_growing(Int row, Int state) const {
    return losses_.expected(row, state) < 1e-3 * probes_[0].second(0, state).real();
  }

  /// Adds the size of a ripple that is too fast for the series. It shows in the transform at its own
  /// frequency, as a pole whose residue two points measure.
  void add_ripple(double period) {
    const double sigma = std::max(1 / T_, 1e-12 / period), omega = 2 * pi / period;
    const ComplexMatrix kappa = intensity_transforms(queue_, {{sigma, omega}, {2 * sigma, omega}},
                                                     negligible_path, service_.cutoff(1e-12, 0));
    // A sawtooth is pi times its first harmonic; a sharp dip after each departure is more.
    const double shape = 4 * (pi + fastest_ * period),
                 integrated = 4 * (pi + std::min(fastest_ * period, 100.0));
    for (Int state = 0; state < states_; ++state) {
      const double size = 2 * sigma * std::abs(kappa(0, state) - kappa(1, state));
      for (const Int row : rows_) {
        losses_.intensity_error(row, state) += shape * size;
        losses_.expected_error(row, state) += integrated * size * period;
      }
    }
  }

  /// A value that its error swamps is noise, and is given as 0.
  void finish(Int row) {
    const auto clear = [](double& value, double& error) {
      if (value < error) error += std::exchange(value, 0);
    };
    add_rounding_errors(queue_, times_[row], 0, row, losses_);
    for (Int state = 0; state < states_; ++state) {
      clear(losses_.expected(row, state), losses_.expected_error(row, state));
      if (!service_.is_atomic()) clear(losses_.intensity(row, state), losses_.intensity_error(row, state));
    }
  }

  const ContinuousQueue& queue_;
  const ServiceLaw& service_;
  const Vector& times_;
  std::vector<Int> rows_;
  double T_;
  TransientLoss& losses_;
  Int states_;
  bool has_spikes_;
  double fastest_;  // the rate of the arrivals' moves
  double probe_ = 0.5;
  std::vector<std::pair<double, ComplexMatrix>> probes_;  // sigma T, and kappa at that real point
  Vector series_;                                         // a row of real parts and one of imaginary, in turn
  Vector sizes_;                                          // of the terms of each series, summed
};

}  // namespace

void invert_losses(const ContinuousQueue& queue, const Vector& times, const std::vector<Int>& pending,
                   TransientLoss& losses) {
  if (pending.empty()) return;
  const ServiceLaw& service = queue.service().law();
  for (auto first = pending.begin(); first != pending.end();) {
    const double T = octave_end(times[*first], service.mean());
    const auto last = std::find_if(first + 1, pending.end(), [&](Int row) { return times[row] > T; });
    Octave(queue, times, {first, last}, T, losses).invert();
    first = last;
  }
  Diagnostics& diagnostics = losses.diagnostics;
  diagnostics.method += diagnostics.method.empty() ? "inversion" : " and inversion";
  const double promise = service.is_atomic() ? 1e-4 : 1e-6;
  for (std::string& miss : broken_promises(queue, times, pending, losses, promise, !service.is_atomic())) {
    diagnostics.warnings.push_back(std::move(miss));
  }
}

}  // namespace burstq::detail
