#pragma once

#include <vector>

#include "burstq/diagnostics.hpp"
#include "simulation/estimates/model_facts.hpp"
#include "simulation/estimates/run_record.hpp"
#include "simulation/estimates/run_totals.hpp"

namespace burstq::detail {

/// Judges a whole run: the intervals of its ratios, and how far it can be trusted.
class RunDiagnosis {
 public:
  RunDiagnosis(const ModelFacts& facts, Int steps, const std::vector<RunTotals>& stretches,
               const RunRecord& content, const RunRecord& waiting);

  const Diagnostics& diagnostics() const { return diagnostics_; }
  /// For a quantity that lies in this range and changes in such steps.
  IntervalLimits limits(double lowest, double highest, double step) const;

  struct Ratio {
    double estimate;
    Interval interval;
  };
  Ratio loss_ratio() const;
  Ratio removal_ratio() const;
  Ratio abandon_ratio() const;
  Ratio utilization() const;

 private:
  template <class Amount, class Weight>
  Margins margins(const Amount& amount, const Weight& weight) const;
  Ratio share(const Margins& found) const;
  /// The same as variance_rate, as the run saw it.
  double seen_variance_rate() const;
  bool warn_of_model();
  void warn_of_length(Int steps, double correlation, const RunRecord& content, const RunRecord& waiting);

  ModelFacts facts_;
  std::vector<RunTotals> sections_;
  RunTotals all_;
  double unseen_ = 0;       // the share of the packets that episodes which the run never met may have
  double unseen_time_ = 0;  // and their share of the time
  double infinite_order_ = infinity;
  bool too_short_ = false;  // too short for its sections to say anything
  Diagnostics diagnostics_;
};

}  // namespace burstq::detail
