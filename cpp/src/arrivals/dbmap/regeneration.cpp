// The sums of the moment method for a D-BMAP that is zero-regenerative. Each moment x of the rest of a burst,
// by phase, solves x = added + (D_1 + D_2 + ...) x, so one GTH factorisation serves all six.

#include "arrivals/regeneration/sums.hpp"
#include "arrivals/regeneration/zero_regenerative.hpp"
#include "burstq/dbmap.hpp"
#include "chains/finite/stationary.hpp"
#include "numerics/linear/gth.hpp"

namespace burstq {
namespace {

using namespace detail;

Vector plus(Vector x, const Vector& y) {
  add_scaled(x.data(), 1, y.data(), length(x));
  return x;
}

}  // namespace

Regeneration Dbmap::regeneration() const {
  const std::vector<Int> kept = only_closed_class(sum_of(blocks()), "The phase of these arrivals");
  const Int m = length(kept);
  const Matrix silent = submatrix(blocks()[0], kept, kept);
  require_zero_regenerative(blocks(), kept);
  Vector steady;
  for (const Int phase : kept) steady.push_back(stationary_[phase]);

  // The blocks with packets, weighted by 1, k - 1 and C(k - 1, 2).
  BurstSums bursts;
  Matrix busy(m, m);
  Matrix surplus(m, m);
  Matrix surplus_pairs(m, m);
  for (Int k = 1; k < length(blocks()); ++k) {
    const Matrix block = submatrix(blocks()[k], kept, kept);
    const double extra = real(k - 1);
    add(busy, block);
    add(surplus, block, extra);
    add(surplus_pairs, block, extra * (extra - 1) / 2);
    bursts.triples += marginal_.pmf(k) * real(k) * extra * (extra - 1) / 6;
  }
  bursts.empty = marginal_.pmf(0);

  // Each moment of the rest, by phase, is what the next slot adds plus the same moment after that slot.
  const GthFactors visits(busy, row_sums(silent));
  const auto until_empty = [&](Vector added) {
    visits.solve(as_column(added));
    return added;
  };
  const Vector slots = until_empty(row_sums(busy));
  const Vector extra = until_empty(row_sums(surplus));
  const Vector slot_pairs = until_empty(product(busy, slots));
  const Vector extra_by_slots = until_empty(plus(extra, product(surplus, slots)));
  const Vector extra_pairs = until_empty(plus(row_sums(surplus_pairs), product(surplus, extra)));
  const Vector dated_extra = until_empty(extra);
  const auto rest_after = [&](const Vector& weights) {
    return ResidualBurst{sum(weights),
                         dot(weights, slots),
                         dot(weights, extra),
                         dot(weights, slot_pairs),
                         dot(weights, extra_by_slots),
                         dot(weights, extra_pairs),
                         dot(weights, dated_extra)};
  };
  bursts.by_slot = rest_after(product(steady, busy));
  bursts.by_surplus = rest_after(product(steady, surplus));
  bursts.by_pairs = rest_after(plus(product(steady, surplus), product(steady, surplus_pairs)));
  return burst_regeneration(bursts);
}

}  // namespace burstq
