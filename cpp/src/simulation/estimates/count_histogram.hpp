#pragma once

#include <vector>

#include "simulation/estimates/run_record.hpp"

namespace burstq::detail {

/// Weighs the values 0, 1, 2, ... in at most 80,000 bins: small ones each by itself, and the others in bins a
/// thousandth of their size wide. The mean and the variance are exact.
class CountHistogram {
 public:
  /// `cover` gives each value this weight.
  explicit CountHistogram(Int cover_weight = 1) : cover_weight_(real(cover_weight)) {}

  void add(Int value, double weight = 1) {
    if (value < near_) {
      bins_[value] += weight;
    } else {
      add_within_bin(value, value + 1, weight);
    }
  }

  /// Shares a weight of 1 between the values on either side of x, so that their mean is x.
  void add_between(double x) {
    const auto below = static_cast<Int>(x);
    const double part = x - real(below);
    if (below + 1 < near_) {
      bins_[below] += 1 - part;
      bins_[below + 1] += part;
    } else {
      add(below, 1 - part);
      add(below + 1, part);
    }
  }

  /// Weighs each value from `from` to below `to`, at a cost that does not grow with the range.
  void cover(Int from, Int to) {
    if (to < near_) {
      ++covers_[from];
      --covers_[to];
    } else {
      cover_far(from, to);
    }
  }

  void close_section();
  /// Forgets all that was added.
  void restart();
  RunRecord finish(double if_empty = 0) const;

 private:
  void grow_to(Int bin);
  void add_within_bin(Int from, Int to, double each);
  void cover_far(Int from, Int to);

  double cover_weight_;
  Int near_ = 0;  // the values below this have bins of their own already
  std::vector<double> bins_;
  std::vector<Int> covers_;      // the change, at each bin, in the number of ranges that cover it whole
  std::vector<double> offsets_;  // in each wide bin, the weighted sum of the distances from its start
  Scatter far_;                  // of this section's values in wide bins
  SectionHistograms sections_;
};

}  // namespace burstq::detail
