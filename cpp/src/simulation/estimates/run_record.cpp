// Joins the histograms of a run's sections into one law, with the margins of batch means for its mean, its
// variance and each P(X > x).

#include "simulation/estimates/run_record.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace burstq::detail {

void RunRecord::add_cell(double low, double high, double weight) {
  if (!(weight > 0)) return;
  lows.push_back(low);
  highs.push_back(high);
  weights.push_back(weight);
}

double RunRecord::sf(double x) const {
  const Int i = std::upper_bound(highs.begin(), highs.end(), x) - highs.begin();
  if (i == length(highs)) return 0;
  const double within = x <= lows[i] ? 1 : (highs[i] - x) / (highs[i] - lows[i]);
  return (above[i] + within * weights[i]) / (above[0] + weights[0]);
}

RunRecord RunRecord::shifted(double by) const {
  RunRecord moved = *this;
  for (std::vector<double>* places : {&moved.lows, &moved.highs, &moved.edges}) {
    for (double& place : *places) place += by;
  }
  moved.mean.estimate += by;
  return moved;
}

double RunRecord::effective_sample_size() const {
  const bool varies = lows.front() < highs.back() && mean.standard_error > 0;
  return varies ? var.estimate / mean.standard_error / mean.standard_error : infinity;
}

void SectionHistograms::close(std::vector<double>& bins, const Scatter& scatter) {
  Int first = 0, end = length(bins);
  while (end > 0 && bins[end - 1] == 0) --end;
  while (first < end && bins[first] == 0) ++first;
  if (end > length(totals_)) totals_.resize(end);
  std::vector<float> shares(end - first);
  for (Int i = first; i < end; ++i) {
    shares[i - first] = static_cast<float>(bins[i] / scatter.weight);
    totals_[i] += std::exchange(bins[i], 0);
  }
  sections_.push_back({first, std::move(shares), scatter});
}

void SectionHistograms::add_moments(RunRecord& record) const {
  Scatter all;
  for (const Section& section : sections_) all.merge(section.scatter);
  std::vector<double> weights, deviations, squares;
  for (const Section& section : sections_) {
    const auto [weight, mean, own_squares] = section.scatter;
    weights.push_back(weight);
    deviations.push_back(weight * (mean - all.mean));
    squares.push_back(own_squares + deviations.back() * (mean - all.mean));
  }
  record.mean = ratio_margins(deviations, weights);
  record.mean.estimate = all.mean;
  record.var = ratio_margins(squares, weights);
}

RunRecord SectionHistograms::finish(const std::function<void(Int, double, RunRecord&)>& add_cells,
                                    double if_empty) const {
  RunRecord record;
  std::vector<double> weights, beyond(run_sections);
  for (const Section& section : sections_) weights.push_back(section.scatter.weight);
  const double total = std::accumulate(totals_.begin(), totals_.end(), 0.0);

  std::vector<double> tops(totals_.size());
  for (Int bin = 0; bin < length(totals_); ++bin) {
    if (totals_[bin] == 0) continue;
    add_cells(bin, totals_[bin], record);
    tops[bin] = record.highs.back();
  }
  // From the top down. Margins change slowly, so they are taken only where a tail has changed by 5%.
  double tail = 0, taken_at = -1;
  for (Int bin = length(totals_) - 1; bin >= 0; --bin) {
    if (totals_[bin] == 0) continue;
    if (std::abs(tail - taken_at) > 0.05 * std::min(tail, total - tail) || record.edges.empty()) {
      const Margins margins = ratio_margins(beyond, weights);
      record.edges.push_back(tops[bin]);
      record.downs.push_back(margins.down);
      record.ups.push_back(margins.up);
      taken_at = tail;
    }
    record.edges.back() = tops[bin];
    tail += totals_[bin];
    for (Int i = 0; i < run_sections; ++i) {
      const Section& section = sections_[i];
      const Int place = bin - section.first;
      if (place >= 0 && place < length(section.shares)) beyond[i] += section.shares[place] * weights[i];
    }
  }
  for (std::vector<double>* list : {&record.edges, &record.downs, &record.ups}) {
    std::reverse(list->begin(), list->end());
  }

  if (record.weights.empty()) {
    record.add_cell(if_empty, if_empty, 1);
    record.edges = {if_empty};
    record.downs = record.ups = {0};
    record.mean.estimate = if_empty;
  } else {
    add_moments(record);
  }
  record.above.resize(record.weights.size());
  std::partial_sum(record.weights.rbegin(), record.weights.rend() - 1, record.above.rbegin() + 1);
  return record;
}

Observations observations_of(RunRecord record, const IntervalLimits& limits) {
  record.limits = limits;
  return Observations(std::make_shared<const RunRecord>(std::move(record)));
}

}  // namespace burstq::detail
