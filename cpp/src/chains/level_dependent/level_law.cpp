#include "chains/level_dependent/level_law.hpp"

#include <cmath>

#include "distributions/deferred.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

void append(Table& table, double rest, const Distribution& excess) {
  const Table& above = excess.table();
  const double start = real(table.first + length(table.weights));
  for (Int j = 0; j < length(above.weights); ++j) table.weights.push_back(rest * excess.pmf(j));
  table.period = above.period;
  table.decay = above.decay;
  table.floor = rest * above.floor;
  if (!above.tail) return;
  const double constant =
      std::exp(std::log(rest * above.tail->constant) - start * std::log(above.tail->ratio));
  if (constant > 0 && constant < infinity) table.tail = Tail{constant, above.tail->ratio};
}

}  // namespace

Distribution joined_levels(Int first, Vector lower, double rest, Distribution excess, bool is_bounded) {
  const double mean_of_rest = real(first + length(lower)) + excess.mean();
  Sum total, squares;
  total += rest * mean_of_rest;
  for (Int i = 0; i < length(lower); ++i) total += real(first + i) * lower[i];
  const double mean = total.value();
  squares += rest * (excess.var() + (mean_of_rest - mean) * (mean_of_rest - mean));
  for (Int i = 0; i < length(lower); ++i)
    squares += lower[i] * (real(first + i) - mean) * (real(first + i) - mean);

  const auto build = [=, lower = std::move(lower), excess = std::move(excess)] {
    Table table;
    table.first = first;
    table.weights = lower;
    if (rest > 0) append(table, rest, excess);
    if (!is_bounded && (table.period == 0 || table.weights.back() == 0))
      table.floor = std::max(table.floor, underflow_floor);
    return Distribution(std::move(table));
  };
  return deferred(build, {mean, squares.value()});
}

}  // namespace burstq::detail
