// Any number of servers in continuous time, with any law of service and of patience, first come first served.
//
// Nothing that arrives later can hold a packet up, so its fate is settled when it arrives: its turn comes at
// the earliest time at which a server has done all that is planned (Kiefer and Wolfowitz, 1955). It is served
// if its patience lasts until then. Each time that is taken in this way is a departure, and they are taken in
// order. So the content follows later, by merging sorted lists, unless a capacity needs it at once.

#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "simulation/servers/continuous_servers.hpp"
#include "simulation/servers/tournament_tree.hpp"

namespace burstq::detail {

class ServerPool {
 public:
  ServerPool(const ContinuousQueue& queue, Random& random);
  RunTotals run(const Batch* batches, Int count, TimeTallies& seen);

 private:
  /// Draws from a law, by a stream of its own.
  struct Times {
    Times(const ServiceTime& law, std::uint64_t seed);
    double next();

    const ServiceSampler* sampler;  // or none, for a constant
    double constant;
    Random random;
  };
  /// When each server that has been given work is done, and the services that are still to be planned.
  struct Plan {
    TournamentTree free_at;
    Times services;
  };
  struct Arrival {
    double time;
    Int packets;
  };
  /// Where a run of batches is written down.
  struct Record {
    TimeTallies& seen;
    TimeBuffer waits, delays;
    RunTotals totals;
  };

  void admit(Int packets, Record& record);
  void note_atoms(double wait, double service, double end, bool has_mates, TimeTallies& seen);
  void list_departure(double time);

  /// Follows the content up to now.
  void catch_up(Record& record);
  /// Moves the next departures up to now into `leaving_`. Says whether those are all.
  bool gather_departures();
  void follow_content(bool to_now, Record& record);
  void reset_clock();

  Int servers_;
  Int capacity_;
  bool has_atoms_;
  double long_gap_;  // after which the clock starts afresh, if the pool is empty
  Plan plan_;
  std::optional<Times> patiences_;
  double now_ = 0;
  Int since_reset_ = 0;  // in batches
  /// A heap of the ends of services that follow from this batch's arrival alone: by the clock, and from now.
  std::vector<std::pair<double, double>> batch_ends_;

  // The content is known up to a time, and these are the events since.
  double known_until_ = 0;
  Int content_ = 0;
  Int admitted_ = 0;
  std::vector<Arrival> arrivals_;
  Int next_arrival_ = 0;
  std::vector<double> departures_;  // those that have made room for a later packet; `plan_` has the others
  Int next_departure_ = 0;
  TournamentTree quitting_;  // when each packet that will not be served gives up
  std::vector<double> leaving_;

  // The far end of a long line is not listed. Its departures are worked out again, from a copy of the plan.
  Int unlisted_ = 0;
  Plan replay_;
};

}  // namespace burstq::detail
