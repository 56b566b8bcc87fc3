#include "simulation/slot_engines.hpp"

#include <numeric>

#include "burstq/errors.hpp"
#include "distributions/deferred.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_wait = Int{1} << 25;
constexpr Int max_packets_held = 5'000'000;

}  // namespace

void Tally::grow(Int value) {
  if (value > max_wait) {
    throw LimitError(text("A packet would stay ", value, " slots, and the limit is ", max_wait,
                          ". Use more servers, or give the queue a capacity."));
  }
  changes_.resize(value + 2);
}

Distribution Tally::distribution(Int if_empty) const {
  if (changes_.empty()) return Distribution(if_empty);
  Table table;
  Int times = 0;
  for (Int value = 0; value + 1 < length(changes_); ++value)
    table.weights.push_back(real(times += changes_[value]));
  return Distribution(std::move(table));
}

Distribution OneSlotServers::delay() const { return shifted(waiting(), 1); }

void GeneralServers::admit(Int packets, Random& random) {
  if (content() + packets > max_packets_held) {
    throw LimitError(text("The queue would hold ", content() + packets,
                          " packets. With service longer than a slot the "
                          "limit is ",
                          max_packets_held, ": use more servers, or give the queue a capacity."));
  }
  for (Int i = 0; i < packets; ++i) {
    check_interrupt(++arrived_);
    Int start = now_;
    if (!free_at_.empty() && (*free_at_.begin() <= now_ || static_cast<Int>(free_at_.size()) == servers_)) {
      start = std::max(now_, *free_at_.begin());
      free_at_.erase(free_at_.begin());
    }
    const Int finish = start + service_.draw(random);
    waits_.add(start - now_, start - now_, 1);
    delays_.add(finish - now_, finish - now_, 1);
    work_ += finish - start;
    free_at_.insert(finish);
    packets_.emplace_hint(packets_.end(), arrived_, Packet{start, finish});
    departures_.emplace(finish, arrived_);
  }
}

void GeneralServers::remove(Int packets) {
  for (Int i = 0; i < packets; ++i) {
    const auto latest = std::prev(packets_.end());
    const auto [start, finish] = latest->second;
    work_ -= finish - std::max(start, now_);
    free_at_.erase(free_at_.find(finish));
    free_at_.insert(start);
    departures_.erase({finish, latest->first});
    packets_.erase(latest);
  }
}

void GeneralServers::serve() {
  work_ -= std::min(content(), servers_);
  ++now_;
  while (!departures_.empty() && departures_.begin()->first <= now_) {
    packets_.erase(departures_.begin()->second);
    departures_.erase(departures_.begin());
  }
}

}  // namespace burstq::detail
