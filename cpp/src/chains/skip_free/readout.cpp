// The law of the level plus a count that depends on the phase, such as a queue's content:
//
//     P(X = c) in proportion to head_c + sum over n >= 1 of pi_n . kernel_(c-n).

#include "chains/skip_free/readout.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "chains/skip_free/near_tail.hpp"
#include "distributions/convolution.hpp"
#include "distributions/deferred.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

Known moments_of(const Levels& levels, const Vector& head, const Matrix& kernel) {
  std::array<Sum, 3> sums;
  const auto count = [&](double k, double zeroth, double first, double second) {
    sums[0] += zeroth;
    sums[1] += first + k * zeroth;
    sums[2] += second + k * (2 * first + k * zeroth);
  };
  for (Int k = 0; k < length(head); ++k) count(real(k), head[k], 0, 0);
  for (Int k = 0; k < kernel.rows(); ++k) {
    const auto along = [&](int order) {
      return dot(levels.moment(order).data(), &kernel(k, 0), kernel.cols());
    };
    count(real(k), along(0), along(1), along(2));
  }
  const double mean = sums[1].value() / sums[0].value();
  const double square = sums[2].value() / sums[0].value();
  const double var = square - mean * mean;
  // A law that hardly varies loses its variance in that subtraction, and has a short table to give it
  // instead.
  return {mean, var >= least_variance_share * square ? std::optional(var) : std::nullopt};
}

/// A steep tail can underflow within the memory of the recursion or of the kernel. If it has one ratio by
/// then, among the first `sound` weights, the table goes on in that.
void continue_if_steady(Table& table, Int sound) {
  Vector& weights = table.weights;
  constexpr double near_underflow = 1e-250;
  if (table.period > 0 && weights.back() > near_underflow) return;
  while (sound > 0 && weights[sound - 1] < near_underflow) --sound;
  const Int span = std::max<Int>(sound / 4, 3);
  if (sound <= 2 * span || weights[sound - 1] > 1e-200) return;
  const double decay = (std::log(weights[sound - 1 - span]) - std::log(weights[sound - 1])) / real(span);
  for (Int n = sound - span; n < sound; ++n) {
    if (!(std::abs(weights[n] * std::exp(decay) / weights[n - 1] - 1) < 1e-10)) return;
  }
  weights.resize(sound);
  table.period = 1;
  table.decay = decay;
}

Table table_of(const Levels& levels, const Vector& head, const Matrix& kernel, const Truncation& cut) {
  const LevelTable& known = levels.table();
  // The last period must be clear of the head, and draw only on levels that have settled.
  const Int last = known.pi.rows() + (known.period > 0 ? std::max(kernel.rows(), length(head)) : 0);
  check_table_size(real(last + kernel.rows()));
  Matrix rows(last + 1, kernel.cols());
  for (Int n = 1; n <= last; ++n) levels.write(n, &rows(n, 0));

  Table table;
  table.weights = convolve_levels(rows, kernel);
  table.weights.resize(known.period > 0 ? last + 1 : std::max(length(table.weights), length(head)));
  add_scaled(table.weights.data(), 1, head.data(), length(head));
  table.period = known.period;
  table.decay = known.decay;
  if (cut.geometric) continue_if_steady(table, last);
  const bool geometric = table.period > 0 && cut.geometric;
  if (geometric) table.tail = tail_of(table);
  if (!geometric) table.floor = 1e4 * (cut.mass + (known.period > 0 ? 0 : known.remainder));
  return table;
}

}  // namespace

Vector convolve_levels(ConstView levels, const Matrix& kernel) {
  const FlushDenormals flush;
  Vector weights(levels.rows + kernel.rows() - 1);
  // A block of levels at a time, so that the work is one matrix product and then sums along its diagonals.
  const Matrix columns = transposed(kernel);
  const Int height = std::clamp<Int>((Int{1} << 16) / kernel.rows(), 4, 1024);
  for (Int top = 0; top < levels.rows; top += height) {
    check_interrupt();
    const Matrix terms = product(levels.row_range(top, std::min(height, levels.rows - top)), columns);
    for (Int n = 0; n < terms.rows(); ++n) add_scaled(&weights[top + n], 1, &terms(n, 0), terms.cols());
  }
  return weights;
}

Distribution read_out(const std::shared_ptr<const Levels>& levels, Vector head, Matrix kernel,
                      Truncation cut) {
  Known known = moments_of(*levels, head, kernel);
  if (has_costly_table(*levels)) add_near_tail(known, levels, head, kernel);
  return deferred([levels, head = std::move(head), kernel = std::move(kernel),
                   cut] { return Distribution(table_of(*levels, head, kernel, cut)); },
                  known);
}

Distribution read_out(const ReflectedLaw& law, const Matrix& kernel, Truncation cut) {
  Vector head = convolve_levels(as_row(law.boundary), kernel);
  if (!law.climbers) return clipped_law(std::move(head), largest_count);

  // A unit of x_n puts the row R_k at level n + k.
  const Int m = kernel.cols();
  const Int up = law.rates.cols() / m;
  Matrix through(up + kernel.rows(), law.rates.rows());
  for (Int i = 0; i < through.cols(); ++i) {
    const Vector column = convolve_levels({&law.rates(i, 0), up, m, m}, kernel);
    for (Int k = 0; k < length(column); ++k) through(k + 1, i) = column[k];
  }
  head.resize(through.rows());
  add_product(as_column(head), through, as_column(law.climbers->boundary()));
  return read_out(law.climbers, std::move(head), std::move(through), cut);
}

Distribution clipped_law(Vector weights, Int top) {
  if (top + 1 < length(weights)) {
    weights[top] = sum(&weights[top], length(weights) - top);
    weights.resize(top + 1);
  }
  Table table;
  table.weights = std::move(weights);
  return Distribution(std::move(table));
}

std::optional<Tail> tail_of(const Table& table) {
  const Int size = length(table.weights);
  const Vector& weights = table.weights;
  for (Int n = size - table.period + 1; n < size; ++n) {
    if (!(std::abs(weights[n] * std::exp(table.decay) - weights[n - 1]) <= 1e-9 * weights[n - 1]))
      return std::nullopt;
  }
  const double above = weights.back() / std::expm1(table.decay);
  Sum total;
  for (const double weight : weights) total += weight;
  const double constant =
      std::exp(std::log(above / (total.value() + above)) + table.decay * real(table.first + size - 1));
  if (!(constant > 0 && constant < infinity)) return std::nullopt;
  return Tail{constant, std::exp(-table.decay)};
}

}  // namespace burstq::detail
