// Any number of servers in continuous time, with any law of service and of patience, first come first served.
//
// Nothing that arrives later can hold a packet up, so its fate is settled when it arrives: its turn comes at
// the earliest time at which a server has done all that is planned (Kiefer and Wolfowitz, 1955). It is served
// if its patience lasts until then. Each time that is taken in this way is a departure, and they are taken in
// order, so the content needs no list of events.

#pragma once

#include <deque>
#include <utility>
#include <vector>

#include "simulation/servers/continuous_servers.hpp"
#include "simulation/servers/time_heap.hpp"

namespace burstq::detail {

class ServerPool {
 public:
  ServerPool(const ContinuousQueue& queue, Random& random);
  RunTotals run(const Batch* batches, Int count, TimeTallies& seen);

 private:
  /// The plan of the servers, with the stream of the services that are still to be planned.
  struct Schedule {
    TimeHeap free_at;  // of the servers that are busy
    Random services;
  };
  /// What a run of batches is told.
  struct Record {
    TimeTallies& seen;
    TimeBuffer waits, delays;
    RunTotals totals;
  };

  void pass_time(double gap, Record& record);
  void admit(Int packets, Record& record);
  void join_line(double turn);
  void recall_line();
  void reset_clock();

  const ServiceLaw& service_;
  const ServiceLaw* patience_;  // or none
  Int servers_;
  Int capacity_;
  bool has_atoms_;
  Schedule plan_;
  Random patiences_;

  double now_ = 0;
  Int since_reset_ = 0;  // in batches
  Int content_ = 0;
  TimeHeap quitting_;         // when each packet that will not be served gives up
  std::deque<double> turns_;  // when each of the other packets that wait will start, and another leave
  // The far end of a long line is not stored. Its turns are worked out again, from a copy of the plan.
  Int unstored_ = 0;
  Schedule replay_;
  /// A heap of the ends of services that follow from this batch's arrival alone: by the clock, and from now.
  std::vector<std::pair<double, double>> batch_ends_;
};

}  // namespace burstq::detail
