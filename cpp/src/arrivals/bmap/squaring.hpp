#pragma once

// The counts of a BMAP with fast phases, by scaling and squaring. P(z, t) = e^(D(z) t) is a semigroup, so
//
//   P(z, 2 t) = P(z, t)^2,
//
// and a time in which the fastest phase ticks a billion times takes thirty products. Other times are reached
// by products of those squares, on panels that widen as the fast phases die out.

#include <cmath>
#include <deque>
#include <functional>
#include <vector>

#include "arrivals/bmap/count_window.hpp"
#include "numerics/analysis/time_panel.hpp"

namespace burstq::detail {

/// P(z, t) for t = time(0), 2 time(0), 4 time(0), ... Holds on to the service law, which says what is
/// negligible.
class CountSquares {
 public:
  /// The times lead up to `end`. The first is short beside the fastest phase, and beside `shortest`.
  CountSquares(const Bmap& process, const ServiceLaw& service, const CountTruncation& cut, double end,
               double shortest = infinity);

  const CountTruncation& cut() const { return cut_; }
  /// time(top()) is `end`.
  int top() const { return top_; }
  double time(int level) const { return std::ldexp(end_, level - top_); }
  const CountWindow& operator[](int level);
  /// The average of P(z, t) up to time(0).
  const CountWindow& first_average() const { return first_average_; }

  /// X(z) P(z, time(level)), without the counts that are negligible at the time t into a service.
  CountWindow after(const CountWindow& x, int level, double t);

 private:
  const ServiceLaw& service_;
  CountTruncation cut_;
  double end_;
  int top_;
  Vector work_from_;  // no less than the share of the services, or of their time, in each piece and those
                      // after it
  std::deque<CountWindow> squares_;
  CountWindow first_average_;
};

/// X(z) P(z, t) at the nodes of one panel.
struct PanelCounts {
  TimePanel panel;
  std::vector<CountWindow> at;
  bool is_narrowest;  ///< it must then be taken
};

/// What becomes of a panel that is offered.
struct PanelVerdict {
  double misfit;      ///< the error of interpolation over what is allowed. Above 1, a narrower panel follows
  bool done = false;  ///< nothing later matters
};

/// Offers panels that cover the times from 0 to the end of the squares, with X = `start`. The last may reach
/// beyond.
void march(CountSquares& squares, CountWindow start,
           const std::function<PanelVerdict(const PanelCounts&)>& offer);

/// About how many counts can be told from 0 in services that last up to `end`.
double count_reach(const UniformisedBmap& ticks, const CountTruncation& cut, double end);

/// Whether the fastest phase ticks so often, for each count, that squaring is quicker than uniformisation.
bool is_stiff(const UniformisedBmap& ticks, const CountTruncation& cut, double end);

}  // namespace burstq::detail
