// The wait in a pool with phase-type service, as a number of ticks of a Poisson clock (uniformisation).

#pragma once

#include <functional>

#include "queues/continuous/many_servers/pool.hpp"

namespace burstq::detail {

/// What the servers do while all are busy.
struct FullServers {
  FullServers(const Pool& pool, const BusyServers& busy);

  Int states;
  Int carriers;
  Transitions changes;
  Transitions restarts;
  double rate;  ///< of a clock that is faster than any state
};

/// The weights on `first`, `first` + 1, ... that a linear recurrence gives, until it falls at one ratio or is
/// spent. `step` returns the weight of a vector, and writes the next one into zeros, in so many
/// multiplications. Negative weights count as 0.
Table run_out(Vector state, Int first, const std::function<double(const Vector&, Vector&)>& step,
              double work);

/// The ticks for which a served packet waits, in weights on the scale of `places`. Its entry (x, j) is the
/// rate of packets that take the waiting place j + 1 with the servers in state x. The clock runs at `rate`.
Table ticks_from_places(const Pool& pool, const FullServers& servers, const Matrix& places, double rate);

/// The same without a capacity or patience, at the servers' own rate. Row b of `filling` has the rates of
/// batches that take the last server and leave b packets waiting, by the state that they lead to. G is that
/// of the levels above.
Table ticks_from_work(const Pool& pool, const FullServers& servers, const Matrix& filling, const Matrix& G);

}  // namespace burstq::detail
