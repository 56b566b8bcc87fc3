// The boundary probabilities from (3.32) of Steyaert and others, scaled. Each mode m has a root z_m inside
// the unit disk, where its weight xi_m, which is linear in the p_l, must vanish: xi_m(z_m) = 0.
//
// Sixteen digits are too few. With long bursts the moments are small differences of terms that grow with the
// burst, and the tail constant weighs probabilities far out in l. So the system is written to 32 digits,
// factored once in doubles, and solved by iterative refinement. The last correction shows what error is left.

#include <algorithm>
#include <optional>

#include "burstq/detail/wording.hpp"
#include "burstq/errors.hpp"
#include "numerics/linear/lu.hpp"
#include "numerics/precision/denormals.hpp"
#include "numerics/precision/double_double_lanes.hpp"
#include "queues/slotted/spectral/boundary/listed.hpp"
#include "queues/slotted/spectral/boundary/roots.hpp"
#include "queues/slotted/spectral/boundary/rows.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

using Row = BoundaryRows::Row;

// The system takes 24 N^2 bytes.
constexpr Int max_sources = 5000;
constexpr Int max_refinements = 12;
// The sum of the errors of the probabilities, which sum to 1.
constexpr double accepted_total_error = 1e-15;

DoubleDouble inner_product(const Row& a, const Row& b) {
  constexpr int lanes = 4;
  DoubleDouble total;
  with_quick_product([&](auto times) {
    DoubleDoubleLanes sums;
    Int l = 0;
    for (; l + lanes <= length(a); l += lanes) {
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) sums.set(lane, sums[lane] + times(a[l + lane], b[l + lane]));
    }
    total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (; l < length(a); ++l) total += times(a[l], b[l]);
  });
  return total;
}

struct Solution {
  Row shares;
  Vector errors;
  Int refinements = 0;
  double residual = 0;  ///< the largest, beside the terms of its equation
};

/// rows[0] is the scales, which makes it the equation for the sum of the probabilities. The others equal 0.
Solution solve_refined(const std::vector<Row>& rows) {
  const Int size = length(rows);
  const Row& scales = rows[0];
  Matrix rounded(size, size);
  Vector row_sizes(size);
  for (Int k = 0; k < size; ++k) {
    for (Int l = 0; l < size; ++l) {
      rounded(k, l) = rows[k][l].high;
      row_sizes[k] = std::max(row_sizes[k], std::abs(rounded(k, l)));
    }
  }
  const Lu<double> factors(std::move(rounded));

  Solution solution{Row(size), Vector(size)};
  Row x(size);
  Matrix residuals(size, 1);
  residuals(0, 0) = 1;
  Matrix correction;
  for (double before = infinity;; ++solution.refinements) {
    correction = factors.solve(residuals);
    double change = 0;
    for (Int l = 0; l < size; ++l) {
      x[l] += correction(l, 0);
      change += std::abs(correction(l, 0)) * scales[l].high;
    }
    if (change < 1e-27 || !(change < before / 4) || solution.refinements == max_refinements) break;
    before = change;
    for (Int k = 0; k < size; ++k) {
      if (k % 64 == 0) check_interrupt();
      residuals(k, 0) = ((k == 0 ? 1 : 0) - inner_product(rows[k], x)).high;
    }
  }

  double largest = 0;
  for (const DoubleDouble entry : x) largest = std::max(largest, std::abs(entry.high));
  for (Int l = 0; l < size; ++l) {
    // One entry of the correction may be small by chance. And refining is blind to the rounding of the
    // equations themselves, which grows along their recurrence.
    double nearby = 1e-32 * std::abs(x[l].high);
    for (Int j = std::max<Int>(l - 2, 0); j <= std::min(l + 2, size - 1); ++j)
      nearby = std::max(nearby, std::abs(correction(j, 0)));
    solution.shares[l] = x[l] * scales[l];
    solution.errors[l] = (30 + 3 * real(size)) * nearby * scales[l].high;
    solution.residual = std::max(solution.residual, std::abs(residuals(l, 0)) / (row_sizes[l] * largest));
  }
  return solution;
}

/// Nothing if this tilt leaves the system too ill-conditioned.
std::optional<Solution> solve_tilted(const Multiplexer& model, const Row& roots, double tilt) {
  const std::vector<Row> rows = BoundaryRows(model.sources, tilt).equations(model.source, roots);
  try {
    Solution solution = solve_refined(rows);
    if (sum(solution.errors) <= accepted_total_error) return solution;
  } catch (const ConvergenceError&) {  // NOLINT(bugprone-empty-catch): singular, and so no solution either
  }
  return std::nullopt;
}

/// Each row would like the tilt of its own root. Those differ only if the batch depends on a change of state.
Vector tilts_to_try(const Multiplexer& model, const Row& roots) {
  const auto typical_mode = static_cast<Int>(real(model.sources) * model.source.share(1).high);
  Vector tilts;
  for (const double z : {roots[typical_mode].high, 1.0, roots.back().high}) {
    const auto q = model.source.at(std::max(z, 1e-3));
    const double tilt = std::sqrt(q.leaving[0] / q.leaving[1]);
    const auto is_alike = [&](double other) { return std::abs(tilt / other - 1) * real(model.sources) < 1; };
    if (tilt > 0 && tilt < infinity && std::none_of(tilts.begin(), tilts.end(), is_alike))
      tilts.push_back(tilt);
  }
  return tilts;
}

}  // namespace

std::unique_ptr<const BoundaryLaw> exact_boundary(const Multiplexer& model, Diagnostics& diagnostics) {
  if (model.sources > max_sources) {
    throw LimitError(text("There are ", model.sources, " sources, and the spectral method takes at most ",
                          max_sources, ". Use ", method_setting("approximate"), ", which takes any number."));
  }
  const FlushDenormals flush;
  const Row roots = inner_roots(model);
  for (const double tilt : tilts_to_try(model, roots)) {
    std::optional<Solution> solution = solve_tilted(model, roots, tilt);
    if (!solution) continue;
    auto boundary = listed_boundary(model, solution->shares, std::move(solution->errors));
    if (!boundary) continue;
    diagnostics.iterations = solution->refinements;
    diagnostics.residual = solution->residual;
    return boundary;
  }
  model.refuse_as_degenerate("its roots coincide, or their equations are too nearly dependent");
}

}  // namespace burstq::detail
