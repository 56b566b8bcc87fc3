#pragma once

// A series in z with blocks for coefficients, X(z) = sum over k of X_k z^k, where k counts packets. The
// product of two is the counts of one stretch of time followed by those of another, in sums of positive
// terms.

#include <functional>

#include "arrivals/bmap/counts.hpp"

namespace burstq::detail {

/// The blocks from count `first` to below `end()`, and apart from them the sum of those from a cap up.
struct CountWindow {
  /// Without any probability.
  CountWindow(Int height, Int phases) : capped(height, phases) {}
  CountWindow(const Counts& counts, Int cap);

  Int rows() const { return capped.rows(); }
  Int phases() const { return capped.cols(); }
  Int size() const { return length(entries) / capped.size(); }
  Int end() const { return first + size(); }
  ConstView operator[](Int count) const {
    return {&entries[(count - first) * capped.size()], rows(), phases(), phases()};
  }

  /// Widens the window until it holds these counts.
  void cover(Int from, Int to);
  /// this += factor other.
  void add(const CountWindow& other, double factor);
  /// Scales each row to a sum of 1. Left alone, an error in that sum would double with each square.
  void make_stochastic();
  /// Drops the blocks below `low` at the start, and at the end those below floor(their distance from the
  /// start).
  void trim(double low, const std::function<double(double)>& floor);

  Int first = 0;
  Vector entries;  ///< block after block
  Matrix capped;
};

/// X(z) Y(z), where Y's blocks are square.
CountWindow convolve(const CountWindow& x, const CountWindow& y, Int cap);

/// The same counts with one last count, past which none of them has an entry that matters.
std::vector<Counts> as_counts(const std::vector<CountWindow>& windows, const CountTruncation& cut);

}  // namespace burstq::detail
