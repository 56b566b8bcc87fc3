#pragma once

// A quasi-birth-death chain whose blocks, and numbers of phases, may differ from level to level.

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/diagnostics.hpp"
#include "burstq/distribution.hpp"
#include "burstq/matrix.hpp"

namespace burstq::detail {
struct LevelVectors;
class Levels;
}  // namespace burstq::detail

namespace burstq::chains {

/// The steady state of a LevelDependentQBD. Cheap to copy, and safe to share between threads.
class LevelDependentSolution {
 public:
  /// For burstq's own solvers. `above` is null unless the last level repeats.
  LevelDependentSolution(std::shared_ptr<const detail::LevelVectors> given,
                         std::shared_ptr<const detail::Levels> above, Diagnostics diagnostics);

  /// The probability of each phase together with this level, which may be however high if the last repeats.
  std::vector<double> pi_at(std::int64_t level) const;
  const Distribution& level() const { return level_; }
  const Diagnostics& diagnostics() const { return diagnostics_; }

 private:
  std::shared_ptr<const detail::LevelVectors> given_;
  std::shared_ptr<const detail::Levels> above_;
  double rest_;  // the probability of the last given level and all above
  Distribution level_;
  Diagnostics diagnostics_;
};

/// local[n] leads within level n, up[n] from n to n + 1, and down[n] from n + 1 to n. The blocks hold
/// probabilities, or the rates of a generator. The chain ends at the last level of `local`, unless that level
/// `repeats`: `up` then has a block for it too, and every higher level moves as it does.
class LevelDependentQBD {
 public:
  /// Repairs rounded rows, and throws ModelError for anything worse.
  LevelDependentQBD(std::vector<Matrix> down, std::vector<Matrix> local, std::vector<Matrix> up,
                    bool repeats = false);

  const std::vector<Matrix>& down() const { return down_; }
  const std::vector<Matrix>& local() const { return local_; }
  const std::vector<Matrix>& up() const { return up_; }
  bool repeats() const { return up_.size() == local_.size(); }

  /// Throws ModelError unless every state leads to the last level, and UnstableQueueError unless repeating
  /// levels drift down.
  LevelDependentSolution solve() const;

 private:
  std::vector<Matrix> down_;
  std::vector<Matrix> local_;
  std::vector<Matrix> up_;
};

}  // namespace burstq::chains
