// G by cyclic reduction (Bini, Latouche and Meini, Numerical Methods for Structured Markov Chains, 2005),
// without subtraction. Levels are grouped so that the chain is a QBD, and each step censors every other
// group. With N = (I - local)^-1,
//
//     local += up N down + down N up,      down = down N down,      up = up N up.

#include "burstq/errors.hpp"
#include "chains/skip_free/g_matrix.hpp"
#include "numerics/linear/gth.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// By then the chain has been watched for 2^128 levels.
constexpr Int max_reductions = 128;

struct Grouped {
  Matrix down;  ///< narrow, as A_0 is
  Matrix local;
  Matrix up;
};

/// A group lists its levels from the highest down, so that it is entered from above in its first columns.
Grouped as_qbd(const std::vector<Matrix>& A) {
  const Int m = A[0].rows();
  const Int levels = length(A) - 2;
  Grouped chain{Matrix(levels * m, A[0].cols()), Matrix(levels * m, levels * m),
                Matrix(levels * m, levels * m)};
  for (Int from = 0; from < levels; ++from) {
    for (Int k = 0; k < length(A); ++k) {
      const Int to = from + 1 - k;
      const View target = to == levels ? chain.down : to >= 0 ? chain.local : chain.up;
      assign(target.block(from * m, (to + levels) % levels * m, m, A[k].cols()), A[k]);
    }
  }
  return chain;
}

Vector exits_of(const Matrix& down, const Matrix& up) {
  Vector exits = row_sums(down);
  add_row_sums(exits, up);
  return exits;
}

bool is_negligible(const Matrix& increase, ConstView total) {
  for (Int i = 0; i < increase.rows(); ++i) {
    for (Int j = 0; j < increase.cols(); ++j) {
      if (increase(i, j) > epsilon * total(i, j) && i != j) return false;
    }
  }
  return true;
}

bool seldom_rises(const Grouped& chain) {
  const Vector rising = row_sums(chain.up);
  const Vector others = exits_of(chain.down, chain.local);
  for (Int i = 0; i < length(rising); ++i) {
    if (rising[i] > epsilon * others[i]) return false;
  }
  return true;
}

}  // namespace

GMatrix g_by_cyclic_reduction(const std::vector<Matrix>& A) {
  Grouped chain = as_qbd(A);
  const Int entered = chain.down.cols();
  Matrix first_down = chain.down;
  Matrix returns = chain.local;  // to the lowest group, which is never censored
  for (Int steps = 1; steps <= max_reductions; ++steps) {
    check_interrupt();
    for (Int i = 0; i < chain.local.rows(); ++i) chain.local(i, i) = 0;
    const GthFactors stay(chain.local, exits_of(chain.down, chain.up));
    Matrix leaves_down = chain.down;
    Matrix leaves_up = chain.up;
    stay.solve(leaves_down);
    stay.solve(leaves_up);

    // local += up N down + down N up;  down = down N down;  up = up N up
    const Matrix up_and_back = product(chain.up, leaves_down);
    add(View(returns).col_range(0, entered), up_and_back);
    add(View(chain.local).col_range(0, entered), up_and_back);
    add_product(chain.local, chain.down, View(leaves_up).row_range(0, entered));
    chain.down = product(chain.down, View(leaves_down).row_range(0, entered));
    chain.up = product(chain.up, leaves_up);

    if (seldom_rises(chain) && is_negligible(up_and_back, returns)) {
      const Vector exits = exits_of(first_down, chain.up);
      GthFactors(std::move(returns), exits).solve(first_down);
      const Int m = A[0].rows();
      Matrix G = copy_of(View(first_down).row_range(first_down.rows() - m, m));
      make_stochastic(G);
      return {std::move(G), {}, "cyclic reduction", steps, 0};
    }
  }
  throw ConvergenceError(text("Cyclic reduction did not converge in ", max_reductions,
                              " steps: the drift is too near 0 for double precision. Lower the load."));
}

}  // namespace burstq::detail
