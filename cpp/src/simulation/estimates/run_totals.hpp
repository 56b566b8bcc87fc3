#pragma once

// The sums from which a run's loss ratio and utilisation follow.

#include <initializer_list>

namespace burstq::detail {

/// Sums over a stretch of a run.
struct RunTotals {
  double time = 0;     ///< over which the arrivals came
  double net = 0;      ///< the sum of the counts, negative ones too
  double offered = 0;  ///< the sum of the positive counts
  double lost = 0;
  double removed = 0;
  double busy = 0;  ///< the time of all the servers
  double idle = 0;
  double area = 0;  ///< under the content, or under a quantity that moves with it
  double abandoned = 0;

  RunTotals& operator+=(const RunTotals& other) {
    for (const auto field :
         {&RunTotals::time, &RunTotals::net, &RunTotals::offered, &RunTotals::lost, &RunTotals::removed,
          &RunTotals::busy, &RunTotals::idle, &RunTotals::area, &RunTotals::abandoned}) {
      this->*field += other.*field;
    }
    return *this;
  }
};

}  // namespace burstq::detail
