// The autocorrelation c_l / c_0, and the variance-time curve (Cox and Lewis, 1966), from the covariances c_l:
//
//     Var[X_1 + ... + X_t] / t = c_0 + 2 sum over 0 < l < t of (1 - l / t) c_l.

#include "arrivals/basics/covariances.hpp"

#include <cmath>

#include "arrivals/basics/windows.hpp"

namespace burstq::detail {
namespace {

constexpr Int always_listed = Int{1} << 16;
constexpr Int max_lags = Int{1} << 22;

/// As far as `last_lag`, or until they are lost in the rounding of the largest.
Vector listed(const Covariances& covariances, double last_lag) {
  for (const Int count : {always_listed, max_lags}) {
    if (last_lag < real(count)) return covariances(static_cast<Int>(last_lag) + 1);
    Vector all = covariances(count);
    const auto is_lost = [&](double covariance) { return std::abs(covariance) <= 8 * epsilon * all[0]; };
    if (std::all_of(all.begin() + count * 3 / 4, all.end(), is_lost)) return all;
  }
  throw LimitError(text("This needs the correlation at lag ", last_lag, ", and it is followed for ", max_lags,
                        " lags. Ask for a shorter lag or window, or for an infinite window."));
}

}  // namespace

Vector acf_from(const Covariances& covariances, double variance, const std::vector<Int>& lags) {
  if (variance == infinity) {
    throw ModelError(
        "The counts have an infinite variance, so they have no autocorrelation. Use a lighter law.");
  }
  Vector values;
  values.reserve(lags.size());
  for (const Int lag : lags) values.push_back(std::abs(real(lag)));
  if (values.empty()) return values;
  const Vector all = listed(covariances, *std::max_element(values.begin(), values.end()));
  for (double& lag : values) {
    const bool correlated = variance > 0 && lag < real(length(all));
    lag = lag == 0 ? 1 : correlated ? std::clamp(all[static_cast<Int>(lag)] / variance, -1.0, 1.0) : 0;
  }
  return values;
}

Vector variance_rate_from(const Covariances& covariances, double variance, double limit,
                          const Vector& windows) {
  double longest = 1;
  for (const double t : windows) {
    check_window(t);
    if (t < infinity) longest = std::max(longest, t);
  }
  Vector values(windows.size(), infinity);
  if (variance == infinity) return values;

  // The running sums of c_l and of l c_l, from lag 1.
  Vector sums = longest > 1 ? listed(covariances, longest - 1) : Vector(1);
  Vector moments(sums.size());
  Sum plain;
  Sum weighted;
  sums[0] = 0;
  for (Int lag = 1; lag < length(sums); ++lag) {
    moments[lag] = (weighted += real(lag) * sums[lag]).value();
    sums[lag] = (plain += sums[lag]).value();
  }
  for (Int i = 0; i < length(windows); ++i) {
    const double t = windows[i];
    const auto last = static_cast<Int>(std::min(t, real(length(sums)))) - 1;
    values[i] = t == infinity ? limit : std::max(variance + 2 * (sums[last] - moments[last] / t), 0.0);
  }
  return values;
}

}  // namespace burstq::detail
