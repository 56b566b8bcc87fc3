// The N x D-BMAP/G/1 queue of Steyaert, Walraevens, Fiems and Bruneel (2011). Equation numbers in spectral/
// are that paper's. Its A_m(z) with m = N - k is called mode k here: lambda_1^(N-k) lambda_2^k.

#pragma once

#include <memory>
#include <string>

#include "burstq/slotted_queue.hpp"
#include "burstq/superposition.hpp"
#include "queues/slotted/spectral/model/service.hpp"
#include "queues/slotted/spectral/model/source.hpp"

namespace burstq::detail {

enum class Quantity { backlog, content, work, waiting, delay };

/// Whether it is measured in slots, not in packets.
inline bool is_time(Quantity quantity) { return quantity >= Quantity::work; }

/// Whether the arrivals are copies of one two-state D-BMAP.
bool are_multiplexed(const SlottedArrivals& arrivals);

struct Multiplexer {
  /// Throws unless the queue is stable. `method_name` goes into messages.
  Multiplexer(const SlottedArrivals& arrivals, const SlottedQueue& its_queue, std::string method_name);

  /// Throws DegenerateCaseError.
  [[noreturn]] void refuse_as_degenerate(const std::string& reason) const;

  /// 1 - load, with its digits.
  double idle() const { return (1 - load).high; }
  const Dbmap& process() const { return static_cast<const Dbmap&>(*part.source); }

  std::string method;
  SlottedQueue queue;
  Superposition::Part part;
  Int sources;
  TwoStateSource source;
  ServicePgf service;
  DoubleDouble load;
};

}  // namespace burstq::detail
