#pragma once

// The backlog of a DAR(1)/D/s queue given the count j of a slot, where clip holds it in the buffer:
//
//     P(N = n | X = j) = sum over i of (1 - beta) beta^i P(clip(N + i (j - s)) = n).

#include <algorithm>

#include "queues/slotted/dar/model.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

/// A DAR(1)/D/s queue whose backlog N is known. Given the count X = j of a slot, N is its own stationary law
/// moved by a geometric number of jumps j - s; all else follows from that.
struct SolvedDar {
  /// Terms this far below the first change no digit.
  static constexpr double negligible = 1e-20;

  DarModel model;
  Distribution backlog;
  std::optional<LatticeTail> tail;

  Int servers() const { return model.queue.servers; }
  const Table& table() const { return backlog.table(); }
  Int end() const { return table().first + length(table().weights); }
  bool goes_on() const { return table().period > 0; }

  /// Calls visit(count, probability) for the counts below `limit`, nearest first.
  template <class Visit>
  void for_counts_below(Int limit, const Visit& visit) const {
    const auto& [values, probabilities] = model.counts;
    for (Int i = std::lower_bound(values.begin(), values.end(), limit) - values.begin() - 1; i >= 0; --i) {
      check_interrupt();
      visit(values[i], probabilities[i]);
    }
  }

  /// Calls visit(i fall, (1 - beta) beta^i) for each age i of a run that matters, and returns the weight
  /// left.
  template <class Visit>
  double for_ages(Int fall, const Visit& visit) const {
    const double least = negligible * backlog.sf(0);
    double weight = 1;
    for (Int fallen = 0; weight > negligible && weight * backlog.sf(fallen) > least; fallen += fall) {
      visit(fallen, (1 - model.beta) * weight);
      weight *= model.beta;
    }
    return weight;
  }
};

Distribution waiting_of(const SolvedDar& solved, double accepted);

}  // namespace burstq::detail
