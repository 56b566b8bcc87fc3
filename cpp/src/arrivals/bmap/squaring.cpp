#include "arrivals/bmap/squaring.hpp"

#include "burstq/errors.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/analysis/poisson.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The first square is this many ticks of the fastest phase, at most.
constexpr double first_ticks = 1.0 / 512;
/// A count is dropped at this share of what is negligible, since many are.
constexpr double trim_margin = 1e-3;
constexpr Int max_offers = 20'000;

/// Squaring takes as long as this many ticks, and so many more for each count and size of batch.
constexpr double fixed_ticks = 2000;
constexpr double ticks_per_count = 12;
/// Following even the slow phases until they reach the cap takes this many times as many panels.
constexpr double filling_factor = 4;

}  // namespace

CountSquares::CountSquares(const Bmap& process, const ServiceLaw& service, const CountTruncation& cut,
                           double end, double shortest)
    : service_(service), cut_(cut), end_(end), first_average_(process.phases(), process.phases()) {
  const double first = first_ticks * std::min({1 / fastest_rate(process.blocks().at(0)), shortest, end});
  top_ = static_cast<int>(std::ceil(std::log2(end) - std::log2(first)));
  const std::vector<Piece>& pieces = service.pieces();
  work_from_.assign(pieces.size() + 1, service.moment(1, service.mean(), pieces.back().to));
  for (Int i = length(pieces) - 1; i >= 0; --i) {
    work_from_[i] = work_from_[i + 1] + pieces[i].mass * std::max(pieces[i].to / service.mean(), 1.0);
  }
  CountTruncation finer = cut;
  finer.least *= trim_margin * std::min(1.0, time(0) / service.mean());
  const ServiceArrivals<double> counts = service_counts(process, ServiceTime(time(0)).law(), finer);
  squares_.emplace_back(counts.completion, cut.cap);
  first_average_.add({counts.sojourn, cut.cap}, 1 / time(0));
}

const CountWindow& CountSquares::operator[](int level) {
  for (auto known = static_cast<int>(squares_.size()); known <= level; ++known) {
    CountWindow square = after(squares_.back(), known - 1, time(known));
    square.make_stochastic();
    squares_.push_back(std::move(square));
  }
  return squares_[level];
}

CountWindow CountSquares::after(const CountWindow& x, int level, double t) {
  CountWindow later = convolve(x, (*this)[level], cut_.cap);
  // A short time recurs many times in a service, and a long one is part of few services.
  const double share = trim_margin * std::min(1.0, t / service_.mean());
  const std::vector<Piece>& pieces = service_.pieces();
  const auto piece =
      std::partition_point(pieces.begin(), pieces.end(), [&](const Piece& p) { return p.to < t / 2; });
  const double weight = std::min(work_from_[piece - pieces.begin()], 1.0);
  const double rare = std::min(share * cut_.floor(infinity) / std::max(weight, smallest_normal), 1e-24);
  later.trim(cut_.low, [&](double count) { return std::max({share * cut_.floor(count), rare, 1e-307}); });
  return later;
}

void march(CountSquares& squares, CountWindow start,
           const std::function<PanelVerdict(const PanelCounts&)>& offer) {
  const double end = squares.time(squares.top());
  PanelCounts counts{{0, 0, 0}, {std::move(start)}, true};
  TimePanel& panel = counts.panel;
  int leap = 0;  // the levels by which the last panel was widened, or -1 if it was narrowed
  for (Int offered = 0; panel.from < end; ++offered) {
    if (offered == max_offers) {
      throw LimitError(text("The arrivals in one service still vary too sharply after ", max_offers,
                            " stretches of time. Use a smaller capacity or fewer phases."));
    }
    while (panel.level > 0 && TimePanel::units * squares.time(panel.level - 1) >= end - panel.from)
      --panel.level;
    panel.unit = squares.time(panel.level);
    counts.is_narrowest = panel.level == 0;
    counts.at.erase(counts.at.begin() + 1, counts.at.end());
    for (int j = 1; j < TimePanel::nodes; ++j) {
      counts.at.push_back(
          squares.after(counts.at.back(), panel.level + TimePanel::gaps[j - 1], panel.time(j)));
    }
    const auto [misfit, done] = offer(counts);
    if (!(misfit <= 1) && !counts.is_narrowest) {
      // The error goes as the 16th power of the width, once it is small.
      const int fall = std::max((leap + 1) / 2, misfit < 1e5 ? 1 : 2);
      panel.level = std::max(panel.level - fall, 0);
      leap = -1;
      continue;
    }
    if (done) return;
    // Between two time scales nothing happens, and ever longer leaps get across.
    leap = leap < 0 || misfit > 1e-3 ? 0 : misfit > 2e-6 ? 1 : std::clamp(2 * leap, 1, 8);
    panel = {panel.to(), 0, panel.level + leap};
    std::swap(counts.at.front(), counts.at.back());
  }
}

double count_reach(const UniformisedBmap& ticks, const CountTruncation& cut, double end) {
  // Chernoff: P(k or more) <= z^-k K(z)^j 1 for any z = e^x > 1.
  const double many = poisson_cutoff(ticks.rate * end, cut.least);
  double reach = std::min(real(cut.cap), many * real(ticks.largest()));
  const double depth = -std::log(cut.least), tilt = cut.depth / real(cut.cap);
  for (double x = std::min(4.0, 500 / real(ticks.largest())); many < 1e15 && x * reach > depth && x > tilt;
       x /= 2) {
    PowerNorm norm(ticks.weighted(x));
    while (2 * norm.power() <= many) norm.square();
    reach = std::min(reach, (std::max(norm.logarithm(), 0.0) * many / norm.power() + depth) / (x - tilt));
  }
  return reach;
}

bool is_stiff(const UniformisedBmap& ticks, const CountTruncation& cut, double end) {
  const double needed = ticks.rate * end;
  if (needed < fixed_ticks) return false;
  const double to_fill = ticks.needed_to_fill(cut.cap, cut.low, std::min(needed, 1e12));
  const double even =
      fixed_ticks + ticks_per_count * count_reach(ticks, cut, end) / real(length(ticks.steps) - 1);
  return to_fill < needed ? to_fill > filling_factor * even : needed > even;
}

}  // namespace burstq::detail
