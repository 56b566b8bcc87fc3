// The steady state of N' = min(max(N + S, 0), size), by the Levinson-Durbin recursion (Durbin, 1960).
//
// Between its two walls the walk's matrix is Toeplitz, so Durbin's recursion can open the levels one at a
// time. Each quantity in it is a probability or a number of visits, and each pivot is a sum of ways out, as
// in GTH. Nothing is subtracted.

#include "chains/walk/durbin.hpp"

#include <algorithm>

#include "numerics/linear/dense.hpp"
#include "support/interrupt.hpp"
#include "support/wide_vectors.hpp"

namespace burstq::detail {
namespace {

/// With the levels between 0 and n open, what one step from 0 or from n leads to, by way of them.
struct Flows {
  double bottom_to_top;
  double top_to_bottom;
  double top_past_either;
};

/// All are indexed by the level y = 0, ..., n; those ending in _to_top or _from_top slide along with n.
struct WalkWindow {
  const double* up_to_top;       // P(S = n - y)
  const double* past_top;        // P(S > n - y)
  const double* down_to_bottom;  // P(S = -y)
  const double* past_bottom;     // P(S < -y)
  double* from_bottom;           // visits to y from 0, which counts as one
  double* from_top;              // visits to y from n, likewise
};

BURSTQ_WIDE_VECTORS Flows flows(const WalkWindow& window, Int n) {
  double rise = 0;
  double fall = 0;
  double exit = 0;
#pragma omp simd reduction(+ : rise, fall, exit)
  for (Int y = 0; y <= n; ++y) {
    rise += window.from_bottom[y] * window.up_to_top[y];
    fall += window.from_top[y] * window.down_to_bottom[y];
    exit += window.from_top[y] * (window.past_top[y] + window.past_bottom[y]);
  }
  return {rise, fall, exit};
}

BURSTQ_WIDE_VECTORS void open_level(double* from_bottom, double* from_top, Int n, double rises,
                                    double falls) {
#pragma omp simd
  for (Int y = 0; y <= n; ++y) {
    const double bottom = from_bottom[y];
    from_bottom[y] += rises * from_top[y];
    from_top[y] += falls * bottom;
  }
}

std::vector<double> reversed(std::vector<double> entries) {
  std::reverse(entries.begin(), entries.end());
  return entries;
}

}  // namespace

std::vector<double> weights_by_durbin(const Steps& steps, Int size) {
  const std::vector<double> up = steps.up.pmf(size, 0);
  const std::vector<double> down = steps.down.pmf(size, 0);
  const std::vector<double> up_to_top = reversed(up);
  const std::vector<double> past_top = reversed(steps.up.tails(up));
  const std::vector<double> past_bottom = steps.down.tails(down);

  std::vector<double> from_bottom(size + 1);
  std::vector<double> from_top(size + 1);
  from_bottom.front() = from_top.back() = 1;
  Flows flow{};
  for (Int n = 1;; ++n) {
    if (n % 64 == 0) check_interrupt();
    const Int slide = size - n;
    flow = flows({&up_to_top[slide], &past_top[slide], down.data(), past_bottom.data(), from_bottom.data(),
                  &from_top[slide]},
                 n);
    if (n == size) break;
    const double leaves = flow.top_to_bottom + flow.top_past_either;
    open_level(from_bottom.data(), &from_top[slide], n, flow.bottom_to_top / leaves,
               flow.top_to_bottom / leaves);
  }

  // Watched only at its walls, the walk has two states.
  const double rises = flow.bottom_to_top + dot(from_bottom, past_top);
  const double falls = flow.top_to_bottom + dot(from_top, past_bottom);
  const double larger = std::max(rises, falls);
  for (Int y = 0; y <= size; ++y) {
    from_bottom[y] = falls / larger * from_bottom[y] + rises / larger * from_top[y];
  }
  return from_bottom;
}

}  // namespace burstq::detail
