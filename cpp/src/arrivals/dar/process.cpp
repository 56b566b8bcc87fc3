// The DAR(p) process (Jacobs and Lewis, 1978): a count repeats the one i slots back with probability
// a_i = beta lags_i, and is otherwise drawn afresh. Its autocorrelation solves the Yule-Walker equations,
//
//     r(k) = sum over i of a_i r(k - i).

#include "burstq/dar.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrivals/basics/windows.hpp"
#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"
#include "support/rounding.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

constexpr Int max_order = 10'000;
constexpr Int max_lags = 20'000'000;

/// r(0), ..., r(p) from r(k) = sum of a_i r(k - i), by Levinson's recursion run down and up again.
std::vector<double> first_correlations(std::vector<double> a) {
  const Int order = length(a);
  const auto combine = [&](Int size, double reflection, double divisor) {
    for (Int i = 0, j = size - 1; i <= j; ++i, --j) {
      const double left = a[i];
      const double right = a[j];
      a[i] = (left + reflection * right) / divisor;
      a[j] = (right + reflection * left) / divisor;
    }
  };
  for (Int m = order - 1; m > 0; --m) combine(m, a[m], (1 - a[m]) * (1 + a[m]));
  std::vector<double> r{1};
  for (Int m = 0; m < order; ++m) {
    combine(m, -a[m], 1);
    r.push_back(std::max(0.0, std::inner_product(r.rbegin(), r.rend(), a.begin(), 0.0)));
  }
  return r;
}

/// r(0), r(1), ... as far as `last_lag`, or until all the rest are below `negligible`.
std::vector<double> correlations(const Dar& process, double last_lag, double negligible) {
  std::vector<double> a = process.lags();
  for (double& weight : a) weight *= process.beta();
  std::vector<double> r = first_correlations(a);
  // Each is beta times an average of the last p, so p small ones in a row end the matter.
  for (Int small = 0; real(length(r)) <= last_lag && small < length(a);) {
    if (length(r) > max_lags) {
      throw LimitError(text("With beta = ", process.beta(), " this needs the correlation at more than ",
                            max_lags, " lags. Ask for a shorter lag or window."));
    }
    if (length(r) % 256 == 0) check_interrupt();
    r.push_back(std::inner_product(a.begin(), a.end(), r.rbegin(), 0.0));
    small = r.back() < negligible ? small + 1 : 0;
  }
  return r;
}

/// e^-x - 1 + x, without cancellation.
double curvature(double x) {
  if (x > 0.5) return std::expm1(-x) + x;
  double nested = 1;
  for (int k = 18; k > 2; --k) nested = 1 - nested * x / k;
  return nested * x * x / 2;
}

/// The sum over 0 < k < t of (1 - k/t) beta^k.
double geometric_window_sum(double beta, double t) {
  if (beta == 0 || t == infinity) return beta / (1 - beta);
  const double decay = -std::log(beta);
  const double lost =
      decay > 0.5 ? t * (1 - beta) + std::expm1(-decay * t) : curvature(decay * t) - t * curvature(decay);
  return beta * lost / (t * (1 - beta) * (1 - beta));
}

}  // namespace

Dar::Dar(Distribution marginal, double beta, std::vector<double> lags)
    : marginal_(std::move(marginal)), beta_(beta), lags_(std::move(lags)) {
  if (!(beta >= 0 && beta < 1)) {
    throw ModelError(text("beta is ", beta,
                          ". It is the probability that a count is repeated: give one from 0 to below 1."));
  }
  if (length(lags_) > max_order) {
    throw LimitError(
        text("lags has ", lags_.size(), " weights, and the limit is ", max_order, ". Use longer slots."));
  }
  std::vector<Int> distances(lags_.size());
  std::iota(distances.begin(), distances.end(), 1);
  try {
    tabulated(distances, lags_);
  } catch (const ModelError& error) {
    throw ModelError(text("lags is the law of how many slots back a count is copied from. ", error.what()));
  }
  clear_negative_noise(lags_.data(), length(lags_), 1);
  while (lags_.back() == 0) lags_.pop_back();
  const double total = std::accumulate(lags_.begin(), lags_.end(), 0.0);
  for (double& weight : lags_) weight /= total;
}

std::vector<double> Dar::acf(const std::vector<Int>& lags) const {
  std::vector<double> values;
  values.reserve(lags.size());
  for (const Int lag : lags) values.push_back(std::abs(real(lag)));
  if (order() == 1 || values.empty()) {
    for (double& value : values) value = std::pow(beta_, value);
    return values;
  }
  const std::vector<double> r =
      correlations(*this, *std::max_element(values.begin(), values.end()), smallest_normal);
  for (double& value : values) value = value < real(length(r)) ? r[static_cast<Int>(value)] : 0;
  return values;
}

std::vector<double> Dar::variance_rate(const std::vector<double>& windows) const {
  std::for_each(windows.begin(), windows.end(), check_window);
  std::vector<double> values = windows;
  if (order() == 1 || values.empty()) {
    for (double& value : values) value = geometric_window_sum(beta_, value);
  } else {
    std::vector<double> sums = correlations(*this, *std::max_element(values.begin(), values.end()), 1e-25);
    std::vector<double> moments(sums.size());
    sums[0] = 0;
    for (Int k = 1; k < length(sums); ++k) {
      moments[k] = moments[k - 1] + real(k) * sums[k];
      sums[k] += sums[k - 1];
    }
    for (double& t : values) {
      const auto last = static_cast<Int>(std::min(t, real(length(sums)))) - 1;
      t = sums[last] - moments[last] / t;
    }
  }
  const double variance = marginal_.var();
  for (double& value : values) value = variance * (1 + 2 * value);
  return values;
}

// As for any autoregression, from the first p correlations. Summing them all takes seconds at a high order.
double Dar::long_run_variance() const {
  std::vector<Int> distances(lags_.size());
  std::iota(distances.begin(), distances.end(), 1);
  const std::vector<double> r = acf(distances);
  const double explained = beta_ * std::inner_product(r.begin(), r.end(), lags_.begin(), 0.0);
  return marginal_.var() * (1 - explained) / (1 - beta_) / (1 - beta_);
}

std::optional<double> Dar::repeat_probability() const {
  return order() == 1 ? std::optional(beta_) : std::nullopt;
}

std::vector<double> sample_acf(const std::vector<Int>& counts, Int last_lag) {
  if (last_lag < 0 || last_lag >= length(counts)) {
    throw ModelError(text("A correlation at lag ", last_lag, " is asked of ", counts.size(),
                          " counts. Give more counts than the lag."));
  }
  const double mean = empirical(counts).mean();
  std::vector<double> centred(counts.size());
  std::transform(counts.begin(), counts.end(), centred.begin(),
                 [&](Int count) { return real(count) - mean; });
  const double square = std::inner_product(centred.begin(), centred.end(), centred.begin(), 0.0);
  std::vector<double> r{1};
  for (Int lag = 1; lag <= last_lag; ++lag) {
    check_interrupt();
    const double product = std::inner_product(centred.begin() + lag, centred.end(), centred.begin(), 0.0);
    r.push_back(square > 0 ? product / square : 0);
  }
  return r;
}

}  // namespace burstq
