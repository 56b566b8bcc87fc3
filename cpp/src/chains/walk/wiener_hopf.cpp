// The Wiener-Hopf factorisation of a random walk (Feller, vol. 2, chapter XVIII), by FFT. With c_n the
// coefficients of the positive powers in log((1 - phi(z)) / (1 - 1/z)), the reflected walk has
//
//     E[z^N] = exp(sum over n > 0 of c_n (1 - z^n)),
//
// which is Spitzer's identity. The header gives the circle on which it is worked.

#include "chains/walk/wiener_hopf.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "chains/walk/steps.hpp"
#include "numerics/analysis/fft.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

using Complex = std::complex<double>;

// A light load makes the arguments of these two tiny, and its whole answer lies in their digits.
Complex log1p(Complex x) {
  const double square = std::norm(x);
  const double log_square = square < 0.25 ? std::log1p(2 * x.real() + square) : std::log(std::norm(1.0 + x));
  return {log_square / 2, std::atan2(x.imag(), 1 + x.real())};
}

Complex expm1(Complex x) {
  const double gain = std::expm1(x.real());
  const double sine = std::sin(x.imag() / 2);
  const double cosine = std::cos(x.imag() / 2);
  return {gain - 2 * sine * sine * (1 + gain), 2 * sine * cosine * (1 + gain)};
}

double norm(const double* entries, Int count) {
  // Scaled, since the squares of a very light load underflow.
  double largest = smallest_normal;
  for (Int n = 0; n < count; ++n) largest = std::max(largest, std::abs(entries[n]));
  const double scale = 1 / largest;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Int n = 0; n < count; ++n) sum += (entries[n] * scale) * (entries[n] * scale);
  return largest * std::sqrt(sum);
}

/// Lays the terms tails[n] e^(tilt power) on the ring, at power = first + direction n. Returns their norm.
double wrap(std::vector<double> tails, Int first, Int direction, double tilt, std::vector<double>& ring) {
  scale_geometrically(tails, tilt * real(direction));
  const double factor = std::exp(tilt * real(first));
  std::fill(ring.begin(), ring.end(), 0);
  Int place = first;
  for (const double tail : tails) {
    ring[place] += factor * tail;
    place += direction;
    if (place < 0) place = length(ring) - 1;
    if (place == length(ring)) place = 0;
  }
  return factor * norm(tails.data(), length(tails));
}

/// The sum of terms[n] e^(rate n).
double power_series(std::vector<double> terms, double rate) {
  scale_geometrically(terms, rate);
  Sum sum;
  for (const double term : terms) sum += term;
  return sum.value();
}

/// The coefficients of log(T / its down half). The down half has no root outside the unit circle, so dividing
/// by it changes no c_n, and leaves a logarithm that is as small as the load is light. Returns their rounding
/// error.
double find_cepstrum(const FactorProblem& problem, bool divide_root, RealFft& fft, Spectrum& values,
                     std::vector<double>& ring) {
  Spectrum down;
  const double down_norm = wrap(problem.down_tails, 0, -1, problem.tilt, ring);
  fft.forward(ring, down);
  const double up_norm = wrap(problem.up_tails, 1, 1, problem.tilt, ring);
  fft.forward(ring, values);

  const double size = real(length(ring));
  const double per_up = 1 / up_norm;
  double error_squares = 0;
  for (Int k = 0; k < length(values); ++k) {
    check_interrupt(k);
    const Complex ratio = -values[k] / down[k];
    // Each transform errs by epsilon times the norm of its input, at every point.
    error_squares += (1 + std::norm(ratio * (down_norm * per_up))) / std::norm(down[k] - values[k]);
    values[k] = log1p(ratio);
    if (divide_root) values[k] -= std::log(-expm1({problem.tilt - problem.decay, -2 * pi * real(k) / size}));
  }
  fft.inverse(values, ring);
  return epsilon *
         (up_norm * std::sqrt(2 * error_squares) / size + norm(ring.data(), length(ring)) / std::sqrt(size));
}

/// Zeroes the weights that are only error. No true weight is negative, so the most negative so far shows its
/// size.
double remove_noise(std::vector<double>& tilted, double tilt) {
  double noise = 0;
  double lost = 0;
  for (Int n = 1; n < length(tilted); ++n) {
    if (tilted[n] > noise) continue;
    noise = std::max(noise, -2 * tilted[n]);
    lost += tilted[n] * std::exp(-tilt * real(n)) * real(n) * real(n);
    tilted[n] = 0;
  }
  return std::abs(lost);
}

}  // namespace

std::optional<Factorisation> factorise(const FactorProblem& problem, Int size, Int levels, bool divide_root,
                                       double tolerance) {
  RealFft fft(size);
  Spectrum values;
  Factorisation factors;
  factors.divided_root = divide_root;
  factors.cepstrum.resize(size);
  const double noise = find_cepstrum(problem, divide_root, fft, values, factors.cepstrum);

  // Where the positive powers end, the negative ones must not yet have begun.
  const Int gap = (size - levels) / 4;
  const double typical = norm(&factors.cepstrum[levels], gap) / std::sqrt(real(gap));
  const double weight = std::exp(problem.tilt * real(divide_root ? levels : -levels));
  if (typical > 4 * noise && typical * real(gap) * weight > tolerance) return std::nullopt;

  std::vector<double>& weights = factors.weights;
  weights.resize(size);
  std::copy(factors.cepstrum.begin() + 1, factors.cepstrum.begin() + levels, weights.begin() + 1);
  fft.forward(weights, values);
  for (Int k = 0; k < length(values); ++k) {
    check_interrupt(k);
    values[k] = expm1(-values[k]);
  }
  fft.inverse(values, weights);
  weights.resize(levels);
  weights[0] = 1;

  if (divide_root) {
    // Divides by 1 - z e^-decay. The small loss is kept apart, as 1 - loss would round the decay itself.
    const double loss = -std::expm1(problem.tilt - problem.decay);
    Sum running;
    for (double& entry : weights) {
      running += -loss * running.value();
      entry = (running += entry).value();
    }
  }
  factors.unresolved_square = remove_noise(weights, problem.tilt);
  scale_geometrically(weights, -problem.tilt);
  return factors;
}

double down_factor(const FactorProblem& problem, const Factorisation& factors, double t) {
  const std::vector<double>& cepstrum = factors.cepstrum;
  const auto split = cepstrum.begin() + length(factors.weights);
  const double down_half = power_series(problem.down_tails, -t);
  // Each half of the cepstrum can be summed only on its own side of the circle.
  if (t >= problem.tilt || factors.divided_root) {
    std::vector<double> negative{cepstrum.front()};
    negative.insert(negative.end(), cepstrum.rbegin(), std::make_reverse_iterator(split));
    return down_half * std::exp(power_series(std::move(negative), problem.tilt - t));
  }
  const double whole = down_half - std::exp(t) * power_series(problem.up_tails, t);
  return whole * std::exp(cepstrum.front() - power_series({cepstrum.begin(), split}, t - problem.tilt));
}

}  // namespace burstq::detail
