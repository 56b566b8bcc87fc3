#pragma once

#include <functional>
#include <vector>

#include "burstq/observations.hpp"
#include "simulation/estimates/batch_means.hpp"

namespace burstq::detail {

/// Counts are told apart below this. Above, and among times, an octave has so many bins.
constexpr Int exact_counts = Int{1} << 15;
constexpr int octave_bits = 10;

/// What the model, and the run as a whole, say of a quantity.
struct IntervalLimits {
  double lowest = 0;
  double highest = infinity;
  double step = 1;    ///< a typical change
  double unseen = 0;  ///< the probability that episodes which the run never met may have together
  /// The least order whose moment may be infinite; 0 without a steady state.
  double infinite_order = infinity;
};

/// What stands behind Observations.
struct RunRecord {
  /// Cells in increasing order. Each spreads its weight evenly from low to high, which are equal in an atom.
  std::vector<double> lows, highs, weights;
  std::vector<double> above;  ///< the weight above each cell
  /// The margins of P(X > x), for x from each edge to the next.
  std::vector<double> edges, downs, ups;
  Margins mean, var;
  IntervalLimits limits;
  bool whole = true;

  void add_cell(double low, double high, double weight);
  double sf(double x) const;
  /// The record of X + by.
  RunRecord shifted(double by) const;
  /// How many independent observations would fix the mean as well.
  double effective_sample_size() const;
};

/// Keeps the histogram of each section of a run, and makes a record of them.
class SectionHistograms {
 public:
  /// Takes the bins' weights, and leaves zeros.
  void close(std::vector<double>& bins, const Scatter& scatter);
  /// `add_cells(bin, weight, record)` writes out a bin that has a weight. Where none has, the record is of
  /// the constant `if_empty`.
  RunRecord finish(const std::function<void(Int, double, RunRecord&)>& add_cells, double if_empty) const;

 private:
  struct Section {
    Int first;
    std::vector<float> shares;  // of the bins from `first`; only the margins rest on them
    Scatter scatter;
  };

  void add_moments(RunRecord& record) const;

  std::vector<Section> sections_;
  std::vector<double> totals_;
};

Observations observations_of(RunRecord record, const IntervalLimits& limits);

}  // namespace burstq::detail
