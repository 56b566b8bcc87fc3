// G, the minimal solution of G = A_0 + A_1 G + A_2 G^2 + ..., for a chain that drifts down. There are at
// least three blocks, of probabilities or of rates, and the diagonal of A_1 is never read.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

struct GMatrix {
  Matrix G;                  ///< only the columns that are not zero
  std::vector<Int> columns;  ///< which those are
  std::string method;
  Int iterations = 0;
  double change = 0;  ///< the largest relative change that one more step would make to an entry

  /// to += from G.
  void add_times_g(View to, ConstView from) const;
  /// With its zero columns.
  Matrix full() const;
};

/// Picks the method. Every entry has relative accuracy, and the zeros are exact. Throws ConvergenceError.
GMatrix solve_g(const std::vector<Matrix>& A);

// The methods take blocks whose A_0 and A_1 may be narrow: a level is then entered from above, and from
// itself, only in its first A_0.cols() phases.

/// Fast where the phases mix well, and the only way for many large blocks. Empty if `most_steps` do not
/// suffice.
std::optional<GMatrix> g_by_iteration(const std::vector<Matrix>& A, Int most_steps);

struct Iterate {
  Matrix G;
  bool exact = true;
};

/// The loop of that iteration, for any step that keeps G stochastic. step(G, slack) may be off by `slack`.
std::optional<GMatrix> iterate_to_fixed_point(Matrix G,
                                              const std::function<Iterate(const Matrix&, double)>& step,
                                              Int most_steps);

/// Converges quadratically on any chain, at the cost of products of order (blocks - 2) * phases.
GMatrix g_by_cyclic_reduction(const std::vector<Matrix>& A);

/// Scales each row that is not zero to sum to 1.
void make_stochastic(Matrix& G);

}  // namespace burstq::detail
