// The wait at c servers whose service takes s slots (Franx, "A simple solution for the M/D/c waiting time
// distribution", 2001). Exactly c packets start in any s slots in which some wait. So for u from 1 to s,
//
//     P(W > k s - u) = P(L + the arrivals of the next u - 1 slots + the packet's mates ahead of it >= k c),
//
// for a packet that comes in the slot after those. The phase is kept through all three terms.

#include <cmath>
#include <numeric>

#include "numerics/precision/denormals.hpp"
#include "queues/slotted/many_servers/line_lengths.hpp"
#include "queues/slotted/matrix_analytic/service_counts.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"

namespace burstq::detail {
namespace {

/// Row n is P(L >= top - n) by phase, for n up to `top`, which is the last level that is listed.
Matrix reversed_tails(const Matrix& levels, const Table& continuation) {
  const Int top = levels.rows() - 1, period = continuation.period;
  Matrix tails(top + 1, levels.cols());
  for (Int i = 0; i < levels.cols(); ++i) {
    Sum above;
    for (Int n = 0; n < period; ++n)
      above += levels(top - n, i) / std::expm1(continuation.decay * real(period));
    for (Int n = 0; n <= top; ++n) tails(n, i) = (above += levels(top - n, i)).value();
  }
  return tails;
}

/// The weight of L + kernel < servers.
double served_at_once(const Matrix& levels, const Matrix& kernel, Int servers) {
  const Vector weights = convolve_levels(ConstView(levels).row_range(0, servers), kernel);
  return sum(weights.data(), servers);
}

}  // namespace

Distribution constant_service_wait(const LineLengths& line, const CutCounts& counts, Int servers, Int slots) {
  const FlushDenormals flush;
  const Int m = counts.blocks[0].rows();
  Int settled = 0;
  Table table = line.continuation(settled);
  // The last period of waits must draw only on levels that have settled. `settled` covers a service's climb.
  const Int period = table.period / std::gcd(table.period, servers);
  const Int rounds = (2 * settled + length(counts.blocks)) / servers + 3 + period;
  check_table_size(real(rounds) * real(slots));
  const Matrix levels = line.listed(rounds * servers + 1);
  const Matrix tails = reversed_tails(levels, table);
  const double* const all = &tails(rounds * servers, 0);

  Vector beyond(rounds * slots);  // the packets per slot that wait for longer than t
  Matrix kernel = place_kernel(counts.blocks);
  for (Int u = 1; u <= slots; ++u) {
    check_interrupt();
    if (u > 1) {
      kernel = after_slot(counts.blocks, kernel);
      Int rows = kernel.rows();
      while (rows > 1 && sum(&kernel(rows - 1, 0), m) < 1e-16 * counts.tolerance / real(slots)) --rows;
      kernel = Matrix(rows, m, kernel.data());
    }
    for (Int k = 1; k <= rounds; ++k) {
      const Int needing = std::min(kernel.rows(), k * servers);
      double& weight = beyond[k * slots - u];
      weight = dot(kernel.data(), &tails((rounds - k) * servers, 0), needing * m);
      for (Int j = needing; j < kernel.rows(); ++j) weight += dot(&kernel(j, 0), all, m);
    }
  }

  table.weights = {served_at_once(levels, kernel, servers)};
  for (Int t = 1; t < length(beyond); ++t) table.weights.push_back(std::max(beyond[t - 1] - beyond[t], 0.0));
  table.period = period * slots;
  table.decay *= real(servers) / real(slots);
  return LineLengths::finish(std::move(table));
}

}  // namespace burstq::detail
