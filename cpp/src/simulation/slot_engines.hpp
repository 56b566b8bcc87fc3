#pragma once

// The servers of a slotted queue, run slot by slot. Both kinds answer to the same calls, in the order of a
// slot: admit or remove, work, serve.

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "burstq/distribution.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// Counts how often each of 0, 1, 2, ... occurs.
class Tally {
 public:
  /// Counts each value from `first` to `last` so many times, at a cost that does not grow with the range.
  void add(Int first, Int last, Int times) {
    if (last + 1 >= length(changes_)) grow(last);
    changes_[first] += times;
    changes_[last + 1] -= times;
  }
  /// The constant `if_empty` where nothing was counted.
  Distribution distribution(Int if_empty) const;

 private:
  void grow(Int value);

  std::vector<Int> changes_;
};

/// With one-slot service, a packet's wait follows from its place, so packets need not be told apart.
class OneSlotServers {
 public:
  explicit OneSlotServers(Int servers) : servers_(servers) {}

  void admit(Int packets, Random& /*random*/) {
    const Int first = content_ / servers_;
    const Int last = (content_ + packets - 1) / servers_;
    waits_.add(first, last, servers_);
    waits_.add(first, first, first * servers_ - content_);
    content_ += packets;
    waits_.add(last, last, content_ - (last + 1) * servers_);
  }
  void remove(Int packets) { content_ -= packets; }
  void serve() { content_ -= std::min(content_, servers_); }

  Int content() const { return content_; }
  Int work() const { return content_; }
  Distribution waiting() const { return waits_.distribution(0); }
  Distribution delay() const;

 private:
  Int servers_;
  Int content_ = 0;
  Tally waits_;
};

/// Any service law, first come first served. A negative count removes the latest arrivals, even from service.
class GeneralServers {
 public:
  GeneralServers(Int servers, Distribution service) : servers_(servers), service_(std::move(service)) {}

  void admit(Int packets, Random& random);
  void remove(Int packets);
  void serve();

  Int content() const { return static_cast<Int>(packets_.size()); }
  Int work() const { return work_; }
  Distribution waiting() const { return waits_.distribution(0); }
  Distribution delay() const { return delays_.distribution(static_cast<Int>(service_.support().first)); }

 private:
  /// Nothing that arrives later can hold a packet up, so its start and finish are fixed when it arrives.
  struct Packet {
    Int start;
    Int finish;
  };

  Int servers_;
  Distribution service_;
  Int now_ = 0;
  Int arrived_ = 0;
  Int work_ = 0;
  std::map<Int, Packet> packets_;             // by order of arrival
  std::set<std::pair<Int, Int>> departures_;  // finish, order of arrival
  std::multiset<Int> free_at_;                // for each server that has been used
  Tally waits_;
  Tally delays_;
};

}  // namespace burstq::detail
