#include "queues/slotted/basics/steady.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/dbmap.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The most that the count of any stretch of slots differs from its mean. That is finite only if the phases
/// have heights, such that each move from i to j brings the mean count plus height[j] - height[i].
double largest_surplus(const Dbmap& source) {
  const std::vector<double>& shares = source.stationary();
  const double rate = source.rate();
  std::vector<std::optional<double>> heights(shares.size());
  std::vector<Int> reached{std::max_element(shares.begin(), shares.end()) - shares.begin()};
  heights[reached[0]] = 0;
  double lowest = 0, highest = 0;
  for (Int next = 0; next < length(reached); ++next) {
    const Int from = reached[next];
    for (Int count = 0; count < length(source.blocks()); ++count) {
      const double height = heights[from].value_or(0) + real(count) - rate;
      for (Int to = 0; to < source.phases(); ++to) {
        if (source.blocks()[count](from, to) == 0) continue;
        if (!heights[to]) reached.push_back(to);
        if (std::abs(heights[to].value_or(height) - height) > 1e-12 * rate * real(source.phases()))
          return infinity;
        heights[to] = heights[to].value_or(height);
        lowest = std::min(lowest, height);
        highest = std::max(highest, height);
      }
    }
  }
  return highest - lowest;
}

}  // namespace

std::optional<Int> steady_capacity(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  if (queue.capacity || !(std::abs(queue.load(arrivals.rate()) - 1) <= load_rounding)) return std::nullopt;
  const auto [shortest, longest] = queue.service.support();
  if (shortest != longest) return std::nullopt;
  double most = real(queue.servers) + 1;
  for (const auto& [source, copies] : arrivals.sources()) {
    const auto [least, greatest] = source->count_range();
    const Dbmap* const chain = source->markov_chain();
    const double surplus = least == greatest ? 0 : chain != nullptr ? largest_surplus(*chain) : infinity;
    most += real(copies) * (surplus + std::abs(greatest));
  }
  return most < real(largest_count) ? std::optional(static_cast<Int>(std::ceil(most))) : std::nullopt;
}

}  // namespace burstq::detail
