// What arriving packets find in a pool: a free server, a waiting place, or no room.

#pragma once

#include <memory>

#include "queues/continuous/many_servers/levels_above.hpp"
#include "queues/continuous/many_servers/pool.hpp"

namespace burstq::detail {

struct PoolModel {
  Pool pool;
  BusyServers busy;
};

class ArrivalsSeen {
 public:
  ArrivalsSeen(const PoolModel& model, const LevelVectors& vectors);

  /// The rate of packets that would go past the last level.
  double lost() const { return lost_; }
  /// For a chain that ends at its last level. `line` and `full` are as in PoolLaw.
  Wait closed_wait(const std::shared_ptr<const PoolModel>& model, const Distribution& line,
                   double full) const;
  /// For one whose last level is `servers`, and which goes on from there.
  Wait open_wait(const std::shared_ptr<const PoolModel>& model, const LevelsAbove& above, double full) const;

 private:
  /// Entry (x, j): the rate of packets that take the waiting place j + 1, with the servers in state x.
  Matrix places(const PoolModel& model, Int count) const;

  Matrix rates_above_;  // row k: the rate of batches of more than k packets
  Int below_;           // the levels under `servers` from which a batch can fill them
  Matrix levels_;       // those and the higher ones, each with the services started that would fill the pool
  double at_once_ = 0;
  double lost_ = 0;
};

}  // namespace burstq::detail
