#include "simulation/servers/server_pool.hpp"

#include <algorithm>
#include <functional>

#include "service/service_law.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

constexpr Int turns_stored = Int{1} << 16;
constexpr Int max_packets_followed = 20'000'000;

}  // namespace

// The streams are those of the one-server engines, so queues compared under one seed see the same packets.
ServerPool::ServerPool(const ContinuousQueue& queue, Random& random)
    : service_(queue.service().law()),
      patience_(queue.patience() ? &queue.patience()->law() : nullptr),
      servers_(queue.servers()),
      capacity_(queue.capacity().value_or(largest_count)),
      has_atoms_(service_.is_atomic()),
      plan_{{}, Random(service_.is_constant() ? 0 : random.bits())},
      patiences_(~Random(random).bits()),
      replay_(plan_) {}

RunTotals ServerPool::run(const Batch* batches, Int count, TimeTallies& seen) {
  Record record{seen, TimeBuffer(seen.waiting), TimeBuffer(seen.delay), {}};
  RunTotals& totals = record.totals;
  for (Int i = 0; i < count; ++i) {
    const auto [gap, size] = batches[i];
    pass_time(gap, record);
    totals.time += gap;
    totals.area += real(content_);
    const Int fitting = std::min(size, capacity_ - content_);
    admit(fitting, record);
    totals.offered += real(size);
    totals.lost += real(size - fitting);
  }
  record.waits.flush();
  record.delays.flush();
  totals.net = totals.offered;
  since_reset_ += count;
  if (since_reset_ > content_ - unstored_) reset_clock();
  return totals;
}

void ServerPool::pass_time(double gap, Record& record) {
  const double arrival = now_ + gap;
  const auto stay_until = [&](double time) {
    const double span = std::max(time - now_, 0.0);
    const Int busy = std::min(content_, servers_);
    record.seen.content.add(content_, span);
    record.totals.busy += span * real(busy);
    record.totals.idle += span * real(servers_ - busy);
    now_ += span;
  };
  // A departure at the very time of an arrival comes first.
  while (content_ > 0) {
    const double done = turns_.empty() ? plan_.free_at.earliest() : turns_.front();
    const double quit = quitting_.earliest(), next = std::min(done, quit);
    if (next > arrival) break;
    stay_until(next);
    check_interrupt(content_--);
    if (quit <= done) {
      quitting_.pop();
    } else if (turns_.empty()) {
      plan_.free_at.pop();
    } else {
      turns_.pop_front();
      if (turns_.empty()) recall_line();
    }
  }
  stay_until(arrival);
  now_ = content_ > 0 ? arrival : 0;
}

void ServerPool::admit(Int packets, Record& record) {
  TimeHeap& free_at = plan_.free_at;
  // Times that depend only on a few tabulated services come again and again, and must keep their last digits.
  const bool mates_wait = has_atoms_ && packets > servers_ - free_at.size();
  batch_ends_.clear();
  for (Int packet = 1; packet <= packets; ++packet) {
    check_interrupt(packet);
    if (++content_ - unstored_ > max_packets_followed) {
      throw LimitError(text("A simulation follows at most ", max_packets_followed,
                            " packets that are in service ",
                            "or have a patience. Count in larger units, or give the queue a capacity."));
    }
    const bool at_once = free_at.size() < servers_;
    const double turn = at_once ? now_ : free_at.earliest();
    const bool after_mate = !at_once && !batch_ends_.empty() && batch_ends_[0].first == turn;
    const double wait = after_mate ? batch_ends_[0].second : std::max(turn - now_, 0.0);
    if (patience_ != nullptr) {
      if (const double patience = patience_->draw(patiences_); wait > patience * (1 + same_time)) {
        service_.draw(
            plan_.services);  // so that the next packet's service does not depend on this one's fate
        quitting_.push(std::min(now_ + patience, turn));
        record.totals.abandoned += 1;
        continue;
      }
    }
    if (!at_once) join_line(turn);
    const double service = service_.draw(plan_.services);
    at_once ? free_at.push(turn + service) : free_at.replace_earliest(turn + service);
    record.waits.add(wait);
    if (!service_.is_constant()) record.delays.add(wait + service);

    if (!has_atoms_ || !(at_once || after_mate)) continue;
    if (!service_.is_constant()) record.seen.delay.note_atom(wait + service);
    if (after_mate) {
      record.seen.waiting.note_atom(wait);
      std::pop_heap(batch_ends_.begin(), batch_ends_.end(), std::greater<>());
      batch_ends_.pop_back();
    }
    if (mates_wait) {
      batch_ends_.emplace_back(turn + service, wait + service);
      std::push_heap(batch_ends_.begin(), batch_ends_.end(), std::greater<>());
    }
  }
}

/// Before the packet's service is planned.
void ServerPool::join_line(double turn) {
  if (unstored_ == 0 && (patience_ != nullptr || static_cast<Int>(turns_.size()) < turns_stored + servers_)) {
    turns_.push_back(turn);
  } else if (unstored_++ == 0) {
    replay_ = plan_;
  }
}

void ServerPool::recall_line() {
  for (Int i = 0; i < turns_stored && unstored_ > 0; ++i, --unstored_) {
    turns_.push_back(replay_.free_at.earliest());
    replay_.free_at.replace_earliest(turns_.back() + service_.draw(replay_.services));
  }
}

/// A clock that ran on would cost the waits their digits.
void ServerPool::reset_clock() {
  plan_.free_at.subtract(now_);
  quitting_.subtract(now_);
  if (unstored_ > 0) replay_.free_at.subtract(now_);
  for (double& turn : turns_) turn -= now_;
  now_ = 0;
  since_reset_ = 0;
}

}  // namespace burstq::detail
