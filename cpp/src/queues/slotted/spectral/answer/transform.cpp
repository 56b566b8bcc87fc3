// The pgfs of the content, the work and the delay: (4.1), (5.4) and (6.7) of Steyaert and others.
//
// Every pgf holds the sum over the modes of xi f(A), with f(A) = S(A) / (z - S(A)).
//
// Off the real axis the xi grow exponentially with N and cancel, so (4.1) cannot be summed as printed. But f
// is a power series in A, and the sum over the modes of xi A^n is A_N^n psi(t^n), in which nothing cancels.
// So the first powers are split off by long division and summed that way. What is left of f carries a high
// power of A, which damps the higher modes, and is summed mode by mode.

#include "queues/slotted/spectral/answer/transform.hpp"

#include "numerics/precision/near_one.hpp"
#include "queues/slotted/spectral/answer/modes.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_powers = Int{1} << 20;
constexpr double log_negligible = -44;
// The elementary functions in one value of psi take as long as this many multiplications.
constexpr double call_cost = 150;
constexpr ValueWithError unknown{0, infinity};

/// Divides S(A) / A^lag by z - S(A), in rising powers of A^stride. A coefficient includes its power of A_N.
class LongDivision {
 public:
  LongDivision(const ServicePgf& service, Complex log_dominant, Complex z, Int lag)
      : stride_(service.stride()), lag_(lag), z_(z), repeat_(z * service.ratio() * std::exp(log_dominant)) {
    const Int count = service.terms(log_dominant.real());
    remainder_.resize(service.time(count - 1) / stride_ + 2);
    for (Int i = 0; i < count; ++i) {
      const Complex term = service.share(i) * std::exp(real(service.time(i) - lag) * log_dominant);
      places_.push_back(service.time(i) / stride_);
      remainder_[places_.back()] = term;
      terms_.push_back(lag == 0 ? term : term * std::exp(log_dominant));
    }
  }

  /// The quotient's coefficient of A^next_power().
  Complex take() {
    const Complex quotient = remainder_[next_] / z_;
    remainder_.emplace_back();
    if (quotient != 0.0) {
      remainder_[next_ + 1] += quotient * repeat_;
      for (Int i = 0; i < length(terms_); ++i) remainder_[next_ + places_[i]] += quotient * terms_[i];
    }
    ++next_;
    return quotient;
  }

  Int taken() const { return next_ - 1; }
  double next_power() const { return real(next_ * stride_ - lag_); }
  double remainder_length() const { return real(length(remainder_) - next_); }

  /// The remainder, over its lowest power of t, at t = e^log_t.
  Complex remainder_at(Complex log_t) const {
    const Complex x = remainder_length() > 2 ? std::exp(real(stride_) * log_t) : 0;
    Complex value = 0;
    for (Int i = length(remainder_) - 1; i >= next_; --i) value = value * x + remainder_[i];
    return value;
  }

  /// A bound on that, beside z.
  double remainder_size() const {
    double size = 0;
    for (Int i = next_; i < length(remainder_); ++i) size += std::sqrt(std::norm(remainder_[i]));
    return size / std::abs(z_);
  }

 private:
  Int stride_;
  Int lag_;
  Complex z_;
  Complex repeat_;  // from a geometric law's denominator
  std::vector<Int> places_;
  std::vector<Complex> terms_;
  std::vector<Complex> remainder_;
  Int next_ = 1;
};

/// How many modes the remainder needs. Nothing if it is better to split off more powers first.
std::optional<Int> modes_to_finish(const Modes& modes, const LongDivision& division, double idle,
                                   bool is_inside) {
  const double log_tau = division.next_power() * modes.log_ratio().real();
  const double log_size = std::log(division.remainder_size());
  const Int count = modes.count_above(log_tau, log_negligible + std::log(idle) - log_size);
  const bool is_stable = log_size + modes.log_bound(log_tau) < 1.5;
  const bool is_cheap = is_inside || count <= 2 * division.taken() + 32;
  // Inside the unit circle, and beyond the pole, the powers may grow.
  const bool is_no_use_going_on = count <= 1 || !(log_size < 10);
  return (is_stable && is_cheap) || is_no_use_going_on ? std::optional(count) : std::nullopt;
}

}  // namespace

ValueWithError Transform::sum_over_modes(const SlotMatrix<Complex>& q, const ServicePgf& service,
                                         Complex log_z, Int lag) {
  const Modes modes(model_, boundary_, q);
  const double log_modulus = modes.log_dominant().real();
  if (!std::isfinite(log_modulus + modes.log_bound(0)) || !service.is_known_at(log_modulus) ||
      service.time(service.terms(log_modulus) - 1) / service.stride() > max_powers) {
    return unknown;
  }
  LongDivision division(service, modes.log_dominant(), std::exp(log_z), lag);
  const double cost = call_cost + boundary_.cost() + real(service.terms(log_modulus));
  ValueWithError total;

  std::optional<Int> count;
  while (!(count = modes_to_finish(modes, division, model_.idle(), log_z.real() < -1e-3))) {
    if (division.taken() > max_powers) return unknown;
    for (Int left = 8 + division.taken() / 2; left > 0; --left) {
      if (left % 256 == 0) check_interrupt();
      const double power = division.next_power();
      const Complex quotient = division.take();
      if (quotient == 0.0) continue;
      const ValueWithError psi = modes.psi(power * modes.log_ratio());
      total.value += quotient * psi.value;
      total.error += std::sqrt(std::norm(quotient)) * psi.error;
      effort_ += cost;
    }
  }
  if (*count > max_powers) return unknown;
  if (*count == 0) return total;

  const Complex less_one = exp_less_one(log_z);
  const auto xi = modes.coefficients(division.next_power() * modes.log_ratio(), *count);
  for (Int k = 0; k < *count; ++k) {
    if (k % 64 == 63) check_interrupt();
    const Complex log_a = modes.log_dominant() + real(k) * modes.log_ratio();
    const Complex surplus = service.surplus(log_a);
    Complex weight = division.remainder_at(real(k) * modes.log_ratio()) / (less_one - surplus);
    if (service.ratio() > 0) weight /= service.share(0) - service.ratio() * exp_less_one(log_a);
    const double cancellation = std::sqrt(std::norm(less_one) / std::norm(less_one - surplus));
    total.value += weight * xi[k].value;
    total.error +=
        std::sqrt(std::norm(weight)) * (xi[k].error + 4 * epsilon * cancellation * std::abs(xi[k].value));
  }
  effort_ += real(*count) * (cost + call_cost + 4 * division.remainder_length());
  return total;
}

ValueWithError Transform::at(Complex log_z) {
  const auto times = [](const ValueWithError& estimate, Complex factor) {
    return ValueWithError{estimate.value * factor, estimate.error * std::abs(factor)};
  };
  const Complex z = std::exp(log_z);
  const Complex less_one = exp_less_one(log_z);
  effort_ += 10 * call_cost + 16 * real(model_.source.largest_batch());
  if (!is_time(quantity_)) {
    // (4.1). The backlog lacks the slot's own arrivals, and so a factor A in each mode.
    const Int lag = quantity_ == Quantity::backlog ? 1 : 0;
    return times(sum_over_modes(model_.source.at(z, less_one), model_.service, log_z, lag),
                 model_.idle() * less_one);
  }

  // (5.4): the work is the content of a queue in which each packet is a batch of one-slot services.
  if (!model_.service.is_known_at(log_z.real())) return unknown;
  const Complex surplus = model_.service.surplus(log_z);
  effort_ += 4 * real(model_.service.terms(log_z.real()));
  const ValueWithError work =
      times(sum_over_modes(model_.source.at(1.0 + surplus, surplus), one_slot_, log_z, 0),
            model_.idle() * less_one);
  if (quantity_ == Quantity::work) return work;

  // (6.7) and (6.8). Both sides of the fraction vanish wherever S(z) = 1. Dividing by a light load magnifies
  // rounding, and the part of it that is the same at every z would not show as noise in an inversion.
  const ValueWithError busy{(work.value - model_.idle()) + model_.idle() * boundary_.defect(),
                            work.error + epsilon * model_.idle()};
  const ValueWithError waiting =
      times(busy, (model_.service.mean() / model_.load).high * less_one / (z * surplus));
  if (quantity_ == Quantity::waiting) return waiting;
  ValueWithError delay = times(waiting, 1.0 + surplus);
  delay.error += epsilon * std::abs(waiting.value);
  return delay;
}

}  // namespace burstq::detail
