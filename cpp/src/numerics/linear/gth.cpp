// The fundamental matrix N = (I - P)^-1 of an absorbing chain, by GTH elimination (Grassmann, Taksar and
// Heyman, 1985): each pivot 1 - P(k, k) is taken as the sum of the ways out of state k.
//
// Recursive block elimination. With the states split in two, the factors are stored in place as
//
//   [ factors of P11     N1 P12                      ]
//   [ P21                factors of P22 + P21 N1 P12 ]
//
// and a block of at most `leaf_order` states holds its N itself.

#include "numerics/linear/gth.hpp"

#include <array>
#include <utility>

#include "burstq/errors.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int leaf_order = 16;
/// The rows or columns that a leaf multiplies at a time, so that their copy fits on the stack.
constexpr Int leaf_batch = 256;

template <class T>
struct Quarters {
  explicit Quarters(BasicView<T> a)
      : first((a.rows / 2 + 7) / 8 * 8),  // whole vector registers
        second(a.rows - first),
        top_left(a.block(0, 0, first, first)),
        top_right(a.block(0, first, first, second)),
        bottom_left(a.block(first, 0, second, first)),
        bottom_right(a.block(first, first, second, second)) {}

  Int first, second;
  BasicView<T> top_left, top_right, bottom_left, bottom_right;
};

/// Gauss-Jordan elimination in place. Without `exits` the diagonal is read.
void invert_leaf(View p, double* exits) {
  const Int order = p.rows;
  for (Int k = 0; k < order; ++k) {
    double* const row = p.row(k);
    const double pivot = exits != nullptr ? exits[k] + sum(row + k + 1, order - k - 1) : 1 - row[k];
    if (!(pivot >= smallest_normal)) {
      throw ConvergenceError(
          text("The chain leaves some of its states with probability ", pivot, ", too seldom for double ",
               "precision. Lower the load, or make the rarest changes of phase less rare."));
    }
    row[k] = 1;
    scale(row, 1 / pivot, order);
    if (exits != nullptr) exits[k] /= pivot;
    for (Int i = 0; i < order; ++i) {
      if (i == k) continue;
      const double entering = std::exchange(p(i, k), 0);
      add_scaled(p.row(i), entering, row, order);
      if (exits != nullptr && i > k) exits[i] += entering * exits[k];
    }
  }
}

/// Moves the entries of `b` to `space`, and leaves zeros.
ConstView take(View b, double* space) {
  const View taken(space, b.rows, b.cols, b.cols);
  for (Int i = 0; i < b.rows; ++i) {
    for (Int j = 0; j < b.cols; ++j) taken(i, j) = std::exchange(b(i, j), 0);
  }
  return taken;
}

void apply_leaf(ConstView visits, View b, bool from_left) {
  std::array<double, leaf_order * leaf_batch> space;
  const Int extent = from_left ? b.cols : b.rows;
  for (Int start = 0; start < extent; start += leaf_batch) {
    const Int count = std::min(leaf_batch, extent - start);
    const View part = from_left ? b.col_range(start, count) : b.row_range(start, count);
    const ConstView taken = take(part, space.data());
    add_product(part, from_left ? visits : taken, from_left ? taken : visits);
  }
}

void apply_left(ConstView factors, View b) {
  if (factors.rows <= leaf_order) return apply_leaf(factors, b, true);
  const Quarters f(factors);
  const View top = b.row_range(0, f.first);
  const View bottom = b.row_range(f.first, f.second);
  apply_left(f.top_left, top);
  add_product(bottom, f.bottom_left, top);
  apply_left(f.bottom_right, bottom);
  add_product(top, f.top_right, bottom);
}

void apply_right(ConstView factors, View b) {
  if (factors.rows <= leaf_order) return apply_leaf(factors, b, false);
  const Quarters f(factors);
  const View left = b.col_range(0, f.first);
  const View right = b.col_range(f.first, f.second);
  add_product(right, left, f.top_right);
  apply_right(f.bottom_right, right);
  add_product(left, right, f.bottom_left);
  apply_right(f.top_left, left);
}

/// Overwrites `exits`, which may be null.
void factor(View p, double* exits) {
  if (p.rows <= leaf_order) return invert_leaf(p, exits);
  const Quarters q(p);
  if (exits == nullptr) {
    factor(q.top_left, nullptr);
  } else {
    Vector leaving_first(exits, exits + q.first);
    add_row_sums(leaving_first, q.top_right);
    factor(q.top_left, leaving_first.data());
    // e2 += P21 N1 e1
    const View first_exits(exits, q.first, 1, 1);
    apply_left(q.top_left, first_exits);
    add_product({exits + q.first, q.second, 1, 1}, q.bottom_left, first_exits);
  }
  apply_left(q.top_left, q.top_right);
  add_product(q.bottom_right, q.bottom_left, q.top_right);
  factor(q.bottom_right, exits == nullptr ? nullptr : exits + q.first);
}

}  // namespace

GthFactors::GthFactors(Matrix P, Vector exits) : factors_(std::move(P)) { factor(factors_, exits.data()); }
GthFactors::GthFactors(Matrix P) : factors_(std::move(P)) { factor(factors_, nullptr); }

void GthFactors::solve(View b) const { apply_left(factors_, b); }
void GthFactors::solve_right(View b) const { apply_right(factors_, b); }

}  // namespace burstq::detail
