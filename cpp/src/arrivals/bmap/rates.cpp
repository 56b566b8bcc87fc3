// The rates at which a BMAP's batches overflow a buffer of N places. At the content n, by phase, packets are
// lost at the rate
//
//     sum over b of max(n + b - N, 0) D_b 1.

#include "arrivals/bmap/rates.hpp"

namespace burstq::detail {

Matrix rates_above(const Bmap& process, Int count) {
  const Int m = process.phases();
  Matrix rates(count, m);
  for (const auto& [size, block] : process.blocks()) {
    if (size > 0) add(View(rates).row_range(std::min(size, count) - 1, 1), as_row(row_sums(block)));
  }
  for (Int n = count - 2; n >= 0; --n) add_scaled(&rates(n, 0), 1, &rates(n + 1, 0), m);
  return rates;
}

Matrix loss_rates(const Bmap& process, Int capacity) {
  const Int m = process.phases();
  const Int reach = std::min(capacity, process.largest_batch());
  const Matrix above = rates_above(process, reach);
  Matrix rates(capacity + 1, m);
  // With one place less, each batch that had filled the buffer loses one packet more.
  const Matrix overflow = weighted_batches(process, [&](double b) { return std::max(b - real(reach), 0.0); });
  assign(View(rates).row_range(capacity - reach, 1), as_row(row_sums(overflow)));
  for (Int n = capacity - reach + 1; n <= capacity; ++n) {
    for (Int i = 0; i < m; ++i) rates(n, i) = rates(n - 1, i) + above(capacity - n, i);
  }
  return rates;
}

}  // namespace burstq::detail
