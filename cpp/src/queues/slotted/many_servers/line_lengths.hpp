// The joint law of the packets L that wait after a slot's services have started, and the phase of the next
// slot, where service is constant. Everything else about that queue is read from it.

#pragma once

#include <memory>
#include <vector>

#include "queues/slotted/many_servers/cut_counts.hpp"

namespace burstq::detail {

/// The law within one closed class of phases.
struct LineClass {
  std::vector<Int> phases;
  ReflectedLaw law;
};

class LineLengths {
 public:
  /// The classes are equally likely.
  LineLengths(std::vector<LineClass> classes, Truncation cut);

  double mean() const;
  Diagnostics diagnostics() const;
  /// The law of L plus a count that has the probability kernel(k, i) in phase i. Deferred.
  Distribution plus(const Matrix& kernel) const;

  /// How a table of L goes on from the level `settled`: `period`, `decay` and `floor`, with no weights.
  Table continuation(Int& settled) const;
  /// The probabilities of so many levels, by phases.
  Matrix listed(Int levels) const;
  /// Gives a table that goes on its `tail`, where it has one.
  static Distribution finish(Table table);

 private:
  std::shared_ptr<const std::vector<LineClass>> classes_;
  Int phases_ = 0;
  Truncation cut_;
};

/// Where some packets wait.
Distribution constant_service_wait(const LineLengths& line, const CutCounts& counts, Int servers, Int slots);

}  // namespace burstq::detail
