#pragma once

// The servers of a slotted queue, run slot by slot. Both kinds answer to the same calls, in the order of a
// slot: admit or remove, work, serve. Neither keeps a list of the packets that wait.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "burstq/distribution.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// With one-slot service, a packet's wait follows from its place, so packets need not be told apart.
class OneSlotServers {
 public:
  static constexpr bool one_slot = true;

  explicit OneSlotServers(Int servers) : servers_(servers) {}

  /// `waits.cover` must weigh each value once for each server.
  template <class Tally>
  void admit(Int packets, Tally& waits, Tally& /*delays*/) {
    // Some fill up the first slot that has room, whole slots follow, and the rest open one more.
    const Int first = slots_for(content_), end = slots_for(content_ + packets);
    const Int filling = std::min(packets, (first + 1) * servers_ - content_);
    const Int whole = std::max<Int>(end - first - 1, 0);
    waits.add(first, real(filling));
    waits.cover(first + 1, first + 1 + whole);
    waits.add(end, real(packets - filling - whole * servers_));
    content_ += packets;
  }
  void remove(Int packets) { content_ -= packets; }
  void serve() { content_ -= std::min(content_, servers_); }

  Int content() const { return content_; }
  Int work() const { return content_; }

 private:
  /// packets / servers_, by a multiplication where that is exact: dividing took a third of the time.
  Int slots_for(Int packets) const {
    return (packets | servers_) >> 20 == 0 ? (packets * reciprocal_) >> 40 : packets / servers_;
  }

  Int servers_;
  Int reciprocal_ = (Int{1} << 40) / servers_ + 1;
  Int content_ = 0;
};

/// Any service law, first come first served. A negative count removes the latest arrivals, even from service.
///
/// Nothing that arrives later can hold a packet up, so its start is planned when it arrives. Its service is a
/// function of its number, and is worked out again when it starts.
class GeneralServers {
 public:
  static constexpr bool one_slot = false;

  GeneralServers(Int servers, Distribution service, Random& random);

  template <class Tally>
  void admit(Int packets, Tally& waits, Tally& delays) {
    if (packets > 1000) check_admission(packets);
    for (Int i = 0; i < packets; ++i) {
      check_interrupt(++admitted_);
      const Int service = service_of(tail_);
      const Int wait = plan(service) - now_;
      if (wait == 0) start(service);
      waits.add(wait);
      delays.add(wait + service);
    }
  }
  void remove(Int packets);
  void serve();

  Int content() const { return length(serving_) + tail_ - head_; }
  Int work() const { return work_; }

 private:
  struct Served {
    Int finish;
    Int number;
    bool operator<(const Served& other) const { return finish > other.finish; }
  };
  /// Planning a packet that waits replaced the top of the heap, and the new entry sank to `place`.
  struct Undo {
    Int top;
    Int place;
  };

  void check_admission(Int packets) const;
  Int service_of(Int number) const;
  /// Adds a packet to the line, and gives its start.
  Int plan(Int service);
  void unplan();
  void plan_afresh();
  /// Takes the head of the line into service.
  void start(Int service);

  Int servers_;
  Distribution service_;
  Int constant_service_;  // or 0
  std::uint64_t key_;
  Int now_ = 0;
  Int work_ = 0;
  Int admitted_ = 0;
  Int head_ = 0;  // the packets that wait have the numbers from head_ to below tail_
  Int tail_ = 0;
  std::vector<Served> serving_;  // a heap, with the first to finish on top
  std::vector<Int> free_at_;     // a heap: when each server that has been used has done all that is planned
  std::vector<Undo> undos_;      // a ring by number, kept from the first removal on
  Int undoable_ = 0;
};

}  // namespace burstq::detail
