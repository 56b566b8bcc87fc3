#pragma once

#include <cstdint>
#include <vector>

#include "burstq/bmap.hpp"
#include "burstq/dbmap.hpp"

namespace burstq {

struct EmOptions {
  std::int64_t phases = 2;
  std::uint64_t seed = 0;
  /// Starting points. Each gets a few iterations, and the better ones go on.
  std::int64_t restarts = 12;
  /// The most iterations that the best start then gets. With 0, the size of the job sets them.
  std::int64_t iterations = 0;
};

template <class Model>
struct EmFit {
  /// Irreducible, and with the trace's rate.
  Model model;
  /// Of the trace under `model`, from its steady state.
  double log_likelihood = 0;
  /// The log-likelihood along the best start's climb, with the first phase free. It does not fall.
  std::vector<double> history;
  /// Forward-backward passes, of all the starts together.
  std::int64_t iterations = 0;
};

/// Fits a D-BMAP to the counts of consecutive slots, by expectation-maximisation. Its marginal is that of the
/// counts, and its phases are in the order of their mean counts.
EmFit<Dbmap> fit_dbmap(const std::vector<std::int64_t>& counts, const EmOptions& options);

/// Fits a BMAP to arrival times, in any order and unit. Equal times form a batch. The model has the trace's
/// mean gap and law of batch sizes.
///
/// The likelihoods are of the gaps rounded to six bits of their ratio to the mean gap, each with the batch
/// that ends it. The first batch comes last, after the median gap.
EmFit<Bmap> fit_bmap(std::vector<double> times, const EmOptions& options);

}  // namespace burstq
