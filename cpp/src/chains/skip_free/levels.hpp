#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>

#include "burstq/distribution.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// pi_n = b_n + sum over j of pi_(n-j) R_j for the levels n >= 1, where the sum stops at level 1. This is
/// Ramaswami's recursion, and with a single R the matrix-geometric law. No entry is negative.
struct Recursion {
  Matrix inflow;  ///< b_1, b_2, ..., one to a row
  Matrix rates;   ///< ..., R_2, R_1, each on top of the next

  Int phases() const { return rates.cols(); }
  Int depth() const { return rates.rows() / phases(); }
  /// R, the sum of the R_j.
  Matrix total_rate() const;
  ConstView rate(Int j) const { return ConstView(rates).row_range((depth() - j) * phases(), phases()); }
};

/// The levels from 1 up, written out. It ends in one of three ways: `period` is positive and the law goes on
/// geometrically; `remainder` is 0 and no higher level is reached; or `remainder` was left out, and is under
/// 1e-18 of the probability above level 0.
struct LevelTable {
  Matrix pi;  ///< row n - 1 holds level n
  /// Where positive, pi_(n + period) = pi_n e^(-decay period) from the last `period` rows on.
  Int period = 0;
  double decay = 0;
  double remainder = 0;      ///< the probability above the last row
  std::optional<Tail> tail;  ///< of the level, if one was found and the period does not show in it
};

/// Runs the recursion, as far as it is asked to.
class LevelTabulator {
 public:
  /// `progeny` is (I - sum of R_j)^-1 1. Both must outlive this.
  LevelTabulator(const Recursion& recursion, const Vector& progeny);
  ~LevelTabulator();
  LevelTabulator(const LevelTabulator&) = delete;
  LevelTabulator& operator=(const LevelTabulator&) = delete;

  /// Gives the table if it ends by this level. Throws LimitError if it outgrows its limit.
  std::optional<LevelTable> run_to(Int level);
  /// The levels from 1 up, one after another, until the table has ended.
  const double* entries() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The stationary law of a chain on levels. Safe to share between threads.
class Levels {
 public:
  /// `boundary` is pi_0, on the same scale as the recursion's inflow.
  Levels(Vector boundary, Recursion recursion);

  const Vector& boundary() const { return boundary_; }
  /// The sum over n >= 1 of n^order pi_n, for an order from 0 to 3. From the generating function, with no
  /// table.
  const Vector& moment(int order) const { return moments_.at(order); }
  /// Worked out at the first call.
  const LevelTable& table() const;
  /// Writes pi_level, for a level of 1 or more. Zeros past a table that does not go on.
  void write(Int level, double* phases) const;
  /// The sum of pi_(level - d) . weights(d, .) over the levels from 1 up, with no more of the table than that
  /// takes. Nothing if the table ends below `level`.
  std::optional<double> weigh_back_from(Int level, const Matrix& weights) const;
  const Recursion& recursion() const { return recursion_; }
  /// How many times a relative error in the R_j is magnified in the moments: about 1 / (1 - decay ratio).
  double sensitivity() const;

 private:
  /// With the mutex held.
  void tabulate_to(Int level) const;

  Vector boundary_;
  Recursion recursion_;
  Vector progeny_;
  std::array<Vector, 4> moments_;
  mutable std::mutex mutex_;
  mutable std::optional<LevelTabulator> unfinished_;
  mutable std::optional<LevelTable> table_;
};

/// The law of the level. Deferred, but for its mean and variance.
Distribution level_distribution(const std::shared_ptr<const Levels>& levels);

}  // namespace burstq::detail
