#pragma once

#include "burstq/bmap.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/linear/gth.hpp"

namespace burstq::detail {

/// The sum over b >= 1 of weight(b) D_b.
template <class Weight>
Matrix weighted_batches(const Bmap& process, const Weight& weight) {
  Matrix total(process.phases(), process.phases());
  for (const auto& [size, block] : process.blocks()) {
    if (size > 0) add(total, block, weight(real(size)));
  }
  return total;
}

/// (-D_0)^-1: the time spent in each phase until the next batch.
inline GthFactors until_batch(const Bmap& process) {
  return {process.blocks().at(0), row_sums(weighted_batches(process, [](double) { return 1.0; }))};
}

/// Row n, for n < count: the rate from each phase of batches of more than n packets.
Matrix rates_above(const Bmap& process, Int count);

/// Row n, for n = 0, ..., capacity: the packets lost in a unit of time, in each phase, at content n.
Matrix loss_rates(const Bmap& process, Int capacity);

}  // namespace burstq::detail
