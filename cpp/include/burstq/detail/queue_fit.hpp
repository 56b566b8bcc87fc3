// What it takes to fit a model to a trace's queueing: the waits at servers of one slot each, worked out
// quickly enough to be asked for thousands of times. It serves the fit in Python, and is no part of the
// interface.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "burstq/dbmap.hpp"
#include "burstq/matrix.hpp"

namespace burstq::detail {

struct WaitSummary {
  double mean = 0;
  std::vector<double> beyond;  ///< P(wait > w), from w = 0 to the longest that was asked for
};

/// What a replay of the counts gives, in one pass and without its tables.
WaitSummary replay_waits(const std::int64_t* counts, std::int64_t slots, std::int64_t servers,
                         std::int64_t longest);

/// The steady state, to within a few percent or 1e-4. Its cost does not depend on the number
/// of servers.
WaitSummary approximate_waits(const Dbmap& arrivals, std::int64_t servers, std::int64_t longest);

/// Positive flows between phases, with their rows and columns scaled to sum to the phases' shares.
Matrix balanced_flows(Matrix flows, const std::vector<double>& shares);

/// For each row of small changes in those sums, the logarithms of the factors that make them. Rows come
/// first.
Matrix margin_factors(const Matrix& flows, const Matrix& changes);

/// The approximation at several numbers of servers, with its derivatives, for the models in which each
/// phase mixes a few fixed laws of the count.
class WaitGrid {
 public:
  /// laws(b, k) is the probability of values[k] under law b. reaches[i] is the largest backlog that matters
  /// at servers[i]. A wait w stands for the figure P(wait > w), and -1 for the mean wait.
  WaitGrid(const std::vector<std::int64_t>& values, const Matrix& laws,
           const std::vector<std::int64_t>& servers, const std::vector<double>& reaches,
           const std::vector<std::int64_t>& waits);

  class Solution {
   public:
    /// Each figure times the mean count: a row for each number of servers, and a column for each wait.
    const Matrix& figures() const;
    /// Row k is the gradient of the sum of weights(i, k) figures(i, k) over i: by the flows, then by the
    /// mixes.
    Matrix gradients(const Matrix& weights) const;

   private:
    friend WaitGrid;
    struct State;
    std::shared_ptr<const State> state_;
  };

  /// flows(i, j) is the stationary probability of a slot in phase i before one in phase j, and mixes(i, b)
  /// the probability that phase i draws from law b.
  Solution solve(const Matrix& flows, const Matrix& mixes) const;

 private:
  struct Node;
  std::shared_ptr<const std::vector<Node>> nodes_;
};

/// The least size from `least` to `most` that `meets` a target, to within the share `precision`.
std::optional<std::int64_t> least_size_where(std::int64_t least, std::int64_t most, std::int64_t guess,
                                             const std::function<bool(std::int64_t)>& meets,
                                             double precision);

}  // namespace burstq::detail
