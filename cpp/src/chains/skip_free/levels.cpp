// The normalisation and the moments of a chain on levels. Ramaswami's recursion (1988) gives the levels above
// 0 the generating function b(z) (I - R(z))^-1, whose derivatives at 1 need no table.

#include "chains/skip_free/levels.hpp"

#include <cmath>

#include "distributions/deferred.hpp"
#include "numerics/linear/gth.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

constexpr double binomial[4][4] = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}};

double whole_power(Int base, int exponent) {
  double result = 1;
  for (int i = 0; i < exponent; ++i) result *= real(base);
  return result;
}

}  // namespace

Matrix Recursion::total_rate() const {
  Matrix total(phases(), phases());
  for (Int j = depth(); j >= 1; --j) add(total, rate(j));
  return total;
}

Levels::Levels(Vector boundary, Recursion recursion)
    : boundary_(std::move(boundary)), recursion_(std::move(recursion)), progeny_(recursion_.phases(), 1) {
  const Int m = recursion_.phases();
  const Int depth = recursion_.depth();
  const GthFactors generations(recursion_.total_rate());
  generations.solve(as_column(progeny_));

  // M_p (I - sum R_j) = sum n^p b_n + sum over j, and q < p, of C(p, q) j^(p-q) M_q R_j
  for (int p = 0; p < 4; ++p) {
    Vector lower(depth * m);
    for (int q = 0; q < p; ++q) {
      for (Int j = 1; j <= depth; ++j) {
        add_scaled(&lower[(depth - j) * m], binomial[p][q] * whole_power(j, p - q), moments_[q].data(), m);
      }
    }
    Vector& moment = moments_[p] = p == 0 ? Vector(m) : product(lower, recursion_.rates);
    for (Int n = recursion_.inflow.rows(); n >= 1; --n) {
      add_scaled(moment.data(), whole_power(n, p), &recursion_.inflow(n - 1, 0), m);
    }
    generations.solve_right(as_row(moment));
  }

  const double factor = 1 / (sum(boundary_) + sum(moments_[0]));
  scale(boundary_.data(), factor, length(boundary_));
  scale(recursion_.inflow.data(), factor, recursion_.inflow.size());
  for (Vector& moment : moments_) scale(moment.data(), factor, m);
}

double Levels::sensitivity() const {
  const double second = sum(moments_[2]);
  return second > 0 ? dot(moments_[2], progeny_) / second : 1;
}

const LevelTable& Levels::table() const {
  const std::scoped_lock lock(mutex_);
  tabulate_to(largest_count);
  return table_.value();  // NOLINT(bugprone-unchecked-optional-access): every table ends, or throws, by then
}

void Levels::tabulate_to(Int level) const {
  if (table_) return;
  table_ = (unfinished_ ? *unfinished_ : unfinished_.emplace(recursion_, progeny_)).run_to(level);
  if (table_) unfinished_.reset();
}

std::optional<double> Levels::weigh_back_from(Int level, const Matrix& weights) const {
  const std::scoped_lock lock(mutex_);
  tabulate_to(level);
  if (table_ && table_->pi.rows() < level) return std::nullopt;
  const double* const entries = unfinished_ ? unfinished_->entries() : table_ ? table_->pi.data() : nullptr;
  const Int m = weights.cols();
  double total = 0;
  for (Int d = 0; d < std::min(level, weights.rows()); ++d) {
    for (Int i = 0; i < m; ++i) total += entries[(level - d - 1) * m + i] * weights(d, i);
  }
  return total;
}

void Levels::write(Int level, double* phases) const {
  const LevelTable& known = table();
  const Int m = known.pi.cols();
  const Int beyond = level - known.pi.rows();
  std::fill_n(phases, m, 0.0);
  if (beyond > 0 && known.period == 0) return;
  const Int shift = beyond > 0 ? ((beyond - 1) / known.period + 1) * known.period : 0;
  add_scaled(phases, std::exp(-known.decay * real(shift)), &known.pi(level - shift - 1, 0), m);
}

Distribution level_distribution(const std::shared_ptr<const Levels>& levels) {
  const auto build = [levels] {
    const LevelTable& known = levels->table();
    Table table;
    table.weights = row_sums(known.pi);
    table.weights.insert(table.weights.begin(), sum(levels->boundary()));
    table.period = known.period;
    table.decay = known.decay;
    table.tail = known.tail;
    // Six digits of a tail probability must lie above what was left out.
    if (known.period == 0) table.floor = 1e6 * known.remainder;
    return Distribution(std::move(table));
  };
  const double mean = sum(levels->moment(1));
  const double second = sum(levels->moment(2));
  const double var = second - mean * mean;
  // A level that hardly varies loses its variance in that subtraction, and has a short table to give it
  // instead.
  return deferred(build, {mean, var >= least_variance_share * second ? std::optional(var) : std::nullopt});
}

}  // namespace burstq::detail
