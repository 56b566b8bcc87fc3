// The confidence intervals of a simulated quantity: the margins of its batch means, widened for the
// excursions that the run never met. That of a quantile inverts those of P(X > x).

#include <algorithm>
#include <array>
#include <cmath>

#include "burstq/errors.hpp"
#include "distributions/continuous_model.hpp"
#include "simulation/estimates/run_record.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq {

using namespace detail;

namespace {

// In independent observations. With less, the interval of a 99th percentile holds in under 90% of short runs.
constexpr double excursions_missed = 2;

template <class Record>
auto lists_in(Record& record) {
  return std::array{&record.lows,  &record.highs, &record.weights, &record.above,
                    &record.edges, &record.downs, &record.ups};
}

template <class Record>
auto numbers_in(Record& record) {
  auto &mean = record.mean, &var = record.var;
  auto& limits = record.limits;
  return std::array{&mean.estimate,        &mean.standard_error, &mean.down,   &mean.up,
                    &var.estimate,         &var.standard_error,  &var.down,    &var.up,
                    &limits.lowest,        &limits.highest,      &limits.step, &limits.unseen,
                    &limits.infinite_order};
}

/// How far a count may lie from the one that stands for its bin.
double bin_error_at(const RunRecord& record, double x) {
  return record.whole && x >= real(exact_counts) ? std::ceil(std::ldexp(x, -octave_bits)) : 0;
}

/// A run that falls short of a positive figure falls short of its scatter in proportion.
double on_a_log_scale(double up, double estimate) { return estimate > 0 ? up * (1 + up / estimate) : up; }

}  // namespace

Interval Observations::mean_interval() const {
  const Margins& mean = record_->mean;
  const IntervalLimits& limits = record_->limits;
  const double least = limits.unseen * limits.step;
  const double up = std::max(on_a_log_scale(mean.up, mean.estimate - limits.lowest), least);
  const double high = limits.infinite_order <= 1 ? infinity : mean.estimate + up;
  return {std::min(std::max(mean.estimate - std::max(mean.down, least), limits.lowest), mean.estimate),
          std::max(std::min(high, limits.highest), mean.estimate)};
}

Interval Observations::var_interval() const {
  const Margins& var = record_->var;
  const IntervalLimits& limits = record_->limits;
  const double range = limits.highest - limits.lowest;
  const double least = limits.unseen * limits.step * limits.step;
  const double up = on_a_log_scale(var.up, var.estimate);
  const double high = limits.infinite_order <= 2 ? infinity : var.estimate + std::max(up, least);
  return {std::max(var.estimate - var.down, 0.0), std::max(std::min(high, range * range / 4), var.estimate)};
}

Interval Observations::sf_interval(double x) const {
  if (std::isnan(x)) throw ModelError("A probability is asked for at nan. Give a number.");
  const RunRecord& record = *record_;
  const IntervalLimits& limits = record.limits;
  if (x < limits.lowest) return {1, 1};
  if (x >= limits.highest) return {0, 0};
  if (!record.whole) x *= 1 + same_time;
  const Int edge = std::upper_bound(record.edges.begin(), record.edges.end(), x) - record.edges.begin() - 1;
  const double most = record.sf(x - bin_error_at(record, x)), least = record.sf(x + bin_error_at(record, x));
  const double down = std::max(edge < 0 ? 0 : record.downs[edge], least > 0.5 ? limits.unseen : 0);
  // The longest excursions that the run never met come on top of the scatter of those that it did.
  const double scatter = edge < 0 ? 0 : record.ups[edge];
  const double missed =
      most > 0.5 ? 0 : std::max(limits.unseen, excursions_missed / record.effective_sample_size());
  const double up = scatter + missed;
  return {std::max(least - down, 0.0), limits.infinite_order == 0 ? 1 : std::min(most + up, 1.0)};
}

// The values at which the interval of sf holds 1 - q.
Interval Observations::ppf_interval(double q) const {
  if (!(q > 0 && q < 1)) {
    throw ModelError(
        text("An interval is asked for the quantile at ", q, ". Give one strictly from 0 to 1."));
  }
  const RunRecord& record = *record_;
  const IntervalLimits& limits = record.limits;
  const Int cells = length(record.highs);
  Int first = 0, last = cells;
  while (first + 1 < cells && sf_interval(record.highs[first]).low > 1 - q) ++first;
  while (last > first && sf_interval(record.highs[last - 1]).high <= 1 - q) --last;
  const double low = q <= limits.unseen ? 0 : record.lows[first] - bin_error_at(record, record.lows[first]);
  const double high =
      last == cells ? infinity : record.highs[last] + bin_error_at(record, record.highs[last]);
  return {std::max(low, limits.lowest), std::min(high, limits.highest)};
}

std::vector<std::vector<double>> Observations::state() const {
  std::vector<std::vector<double>> state;
  for (const std::vector<double>* list : lists_in(*record_)) state.push_back(*list);
  state.push_back({record_->whole ? 1.0 : 0.0});
  for (const double* number : numbers_in(*record_)) state.back().push_back(*number);
  return state;
}

Observations Observations::restore(std::vector<std::vector<double>> state) {
  RunRecord record;
  const auto lists = lists_in(record);
  const auto numbers = numbers_in(record);
  bool sound = state.size() == lists.size() + 1 && state.back().size() == numbers.size() + 1;
  // Four lists for the cells, and three for the edges.
  for (std::size_t i = 0; sound && i < lists.size(); ++i) {
    sound = !state[i].empty() && state[i].size() == state[i < 4 ? 0 : 4].size();
  }
  if (!sound)
    throw ModelError("This is not the state of a simulation by this version of burstq. Run it again.");
  for (std::size_t i = 0; i < lists.size(); ++i) *lists[i] = std::move(state[i]);
  record.whole = state.back()[0] != 0;
  for (std::size_t i = 0; i < numbers.size(); ++i) *numbers[i] = state.back()[i + 1];
  return Observations(std::make_shared<const RunRecord>(std::move(record)));
}

}  // namespace burstq
