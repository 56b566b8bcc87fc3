// P(X > n) from the levels up to n alone, by summing Ramaswami's recursion over the levels above.
//
// All of a level above n counts towards P(X > n). With v the sum of the kernel's rows, and g = (I - R)^-1 v,
//
//     sum over k > n of pi_k v  =  sum over k > n of b_k g  +  sum over k <= n and j > n - k of pi_k R_j g.
//
// So the tail is a sum of positive terms in the levels just below n.

#include "chains/skip_free/near_tail.hpp"

#include "numerics/linear/gth.hpp"
#include "support/lazy.hpp"

namespace burstq::detail {
namespace {

/// The multiplications for each e-fold of the tail from which a table is costly. It may run to forty.
constexpr double costly_work = 1e6;
/// The table knows how to go on past underflow.
constexpr double least_near_tail = 1e-100;

struct NearTail {
  Vector start;    ///< what the head and the inflow put above n
  Matrix weights;  ///< row d: what a unit of level n - d puts above n
  double total = 0;
};

/// Entry n becomes the sum of those after it.
void sum_beyond(View terms) {
  for (Int i = 0; i < terms.cols; ++i) {
    Sum beyond;
    for (Int n = terms.rows - 1; n >= 0; --n) {
      const double term = terms(n, i);
      terms(n, i) = beyond.value();
      beyond += term;
    }
  }
}

NearTail near_tail_of(const Levels& levels, const Vector& head, const Matrix& kernel) {
  const Recursion& recursion = levels.recursion();
  const Int m = recursion.phases();
  Vector onward = product(Vector(kernel.rows(), 1), kernel);
  NearTail tail{head, Matrix(std::max(kernel.rows(), recursion.depth() + 1), m),
                sum(head) + dot(levels.moment(0), onward)};
  GthFactors(recursion.total_rate()).solve(as_column(onward));

  assign(View(tail.weights).row_range(0, kernel.rows()), kernel);
  for (Int j = 1; j <= recursion.depth(); ++j)
    add_scaled(&tail.weights(j, 0), 1, product(recursion.rate(j), onward).data(), m);
  sum_beyond(tail.weights);

  const Vector fed = product(recursion.inflow, onward);
  tail.start.resize(std::max(length(head), length(fed) + 1));
  add_scaled(tail.start.data() + 1, 1, fed.data(), length(fed));
  sum_beyond(as_column(tail.start));
  return tail;
}

}  // namespace

bool has_costly_table(const Levels& levels) {
  const Recursion& recursion = levels.recursion();
  const double e_fold = sum(levels.moment(2)) / sum(levels.moment(1)) / 2;
  if (!(e_fold * real(recursion.rates.size()) > costly_work)) return false;
  // A phase that is reached and that feeds itself is there at every height.
  const Matrix rate = recursion.total_rate();
  for (Int i = 0; i < rate.rows(); ++i) {
    if (rate(i, i) > 0 && levels.moment(0)[i] > 0) return true;
  }
  return false;
}

void add_near_tail(Known& known, const std::shared_ptr<const Levels>& levels, const Vector& head,
                   const Matrix& kernel) {
  const auto tail = std::make_shared<Lazy<NearTail>>([=] { return near_tail_of(*levels, head, kernel); });
  known.sf = [levels, tail](Int n) -> std::optional<double> {
    const auto& [start, weights, total] = tail->get();
    const std::optional<double> from_levels = levels->weigh_back_from(n, weights);
    if (!from_levels) return std::nullopt;
    const double above = (*from_levels + (n < length(start) ? start[n] : 0)) / total;
    return above < least_near_tail ? std::nullopt : std::optional(std::min(above, 1.0));
  };
  if (!head.empty() && head[0] > 0) known.support = {0, infinity};
}

}  // namespace burstq::detail
