// Linear level reduction (Gaver, Jacobs and Latouche, 1984) of a chain that falls one level at a time. With
// the levels below n censored, level n moves by U_n within itself and by V_n upwards, and
//
//     S_n = down_(n+1) (-U_n)^-1,    [U_(n+1), V_(n+1)] = [local_(n+1), up_(n+1)] + S_n V_n,    pi_n =
//     pi_(n+1) S_n.

#pragma once

#include <functional>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// A chain whose blocks, and their sizes, may differ from level to level. They hold probabilities or rates.
struct LevelChain {
  Int first = 0;  ///< the lowest level
  Int up = 1;     ///< the most levels that one move climbs
  std::function<Int(Int level)> states;
  /// Writes the moves out of a level into zeros. `down` has no columns at the first level, and `onward` has
  /// the blocks to levels `level`, ..., `level + up` side by side. The move from a state to itself is not
  /// read.
  std::function<void(Int level, View down, View onward)> fill;
  /// Where positive, the blocks are a generator in another basis: they have signs, the diagonal is read, and
  /// only so many states at the head of each level carry probability.
  Int carriers = 0;
};

/// Vectors on consecutive levels.
struct LevelVectors {
  Int first = 0;
  Vector entries;
  std::vector<Int> starts;  ///< of each level in `entries`, and then the end

  Int last() const { return first + length(starts) - 2; }
  Int states(Int level) const { return starts[level - first + 1] - starts[level - first]; }
  const double* at(Int level) const { return entries.data() + starts[level - first]; }
};

/// What a sweep takes.
struct SweepCost {
  double multiplications = 0;
  double entries = 0;

  /// For `count` more levels of this many states.
  void add(double count, double states, double up) {
    multiplications += count * (states * states * (1.5 * states + 20) + 40) * (1 + (up - 1) / 1.5);
    entries += count * (states * (states + 1) + 4);
  }
};

class LevelSweep {
 public:
  explicit LevelSweep(LevelChain chain);

  Int level() const { return level_; }
  /// Censors the levels below this one. Throws ConvergenceError if some state never leads higher.
  void advance_to(Int level);
  /// U, and the blocks of V, at the present level. The levels from there up must be of one size.
  std::vector<Matrix> blocks() const;
  /// The stationary vectors up to the present level, where the vector is in proportion to `top`. They sum to
  /// 1 with the levels above, which hold `beyond` on the scale of `top`.
  LevelVectors descend(const Vector& top, double beyond = 0) const;

 private:
  View load(Int level, View down, Int width, Vector& buffer) const;
  void censor(View ratio);
  void restore_row_sums();
  double mass(const double* vector, Int states) const;

  LevelChain chain_;
  Int level_;
  bool needs_pivoting_ = false;
  Vector buffer_;
  Vector spare_;
  View row_;                           // [U, V], in the buffer
  std::vector<Vector> stores_;         // the S_n, in one piece for each advance
  std::vector<const double*> ratios_;  // where each begins
};

/// c += a b, for a `b` whose entries lie in bands.
void add_banded_product(View c, ConstView a, ConstView b);

}  // namespace burstq::detail
