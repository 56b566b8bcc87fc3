#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "burstq/matrix.hpp"

namespace burstq::detail {
class Levels;
}

/// Markov chains on levels 0, 1, ... with the same phases in each. Blocks hold probabilities, or the rates of
/// a generator, which is known by its negative diagonal. Constructors repair rounded rows and throw
/// ModelError for anything worse; solve() throws UnstableQueueError unless the level drifts down.
namespace burstq::chains {

/// The stationary vector of a stochastic matrix or a generator with one closed class.
std::vector<double> stationary(Matrix P);

/// The steady state of a chain. Cheap to copy but for G and R, and safe to share between threads.
class Solution {
 public:
  /// For burstq's own solvers.
  Solution(Matrix G, Matrix R, std::shared_ptr<const detail::Levels> levels, Diagnostics diagnostics);

  /// G(i, j): the probability that from phase i the level below is first entered in phase j. Empty for a
  /// GM1Chain.
  const Matrix& G() const { return G_; }
  /// pi_(n+1) = pi_n R. Empty for an MG1Chain.
  const Matrix& R() const { return R_; }
  /// Levels by phases, as far as the levels beyond hold 1e-16 of the probability above level 0.
  Matrix pi() const;
  /// The probability of each phase together with this level, however high.
  std::vector<double> pi_at(std::int64_t level) const;
  const Distribution& level() const { return level_; }
  const Diagnostics& diagnostics() const { return diagnostics_; }

 private:
  Matrix G_;
  Matrix R_;
  std::shared_ptr<const detail::Levels> levels_;
  Distribution level_;
  Diagnostics diagnostics_;
};

/// A[k] leads from level n >= 1 to level n + k - 1, and B[k] from level 0 to level k. Without B, B[k] = A[k].
class MG1Chain {
 public:
  explicit MG1Chain(std::vector<Matrix> A, std::vector<Matrix> B = {});
  const std::vector<Matrix>& A() const { return A_; }
  /// Empty where none was given.
  const std::vector<Matrix>& B() const { return B_; }
  Solution solve() const;

 private:
  std::vector<Matrix> A_;
  std::vector<Matrix> B_;
};

/// A[k] leads from level n to level n + 1 - k >= 1, and B[n] from level n to level 0. Without B, a move past
/// level 0 stops there: B[n] = A[n+1] + A[n+2] + ...
class GM1Chain {
 public:
  explicit GM1Chain(std::vector<Matrix> A, std::vector<Matrix> B = {});
  const std::vector<Matrix>& A() const { return A_; }
  /// Empty where none was given.
  const std::vector<Matrix>& B() const { return B_; }
  Solution solve() const;

 private:
  std::vector<Matrix> A_;
  std::vector<Matrix> B_;
};

/// A quasi-birth-death chain. `boundary` takes the place of `local` at level 0; without it, down + local
/// does.
class QBD {
 public:
  QBD(Matrix down, Matrix local, Matrix up, Matrix boundary = {});
  const Matrix& down() const { return blocks_[0]; }
  const Matrix& local() const { return blocks_[1]; }
  const Matrix& up() const { return blocks_[2]; }
  /// Empty where none was given.
  const Matrix& boundary() const { return boundary_; }
  Solution solve() const;

 private:
  std::vector<Matrix> blocks_;
  Matrix boundary_;
};

}  // namespace burstq::chains
