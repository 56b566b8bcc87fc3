// The busy servers of a pool with phase-type service (alpha, T), counted by phase: k_i of n are in phase i
// (Ramaswami and Lucantoni, 1985).
//
// Given n, the counts are nearly multinomial with p = mu alpha (-T)^-1. The short cut expands their law in
// the orthogonal polynomials of that multinomial, up to a degree g. With Q orthogonal, sqrt(p) as its first
// row, and B = Q diag(sqrt p), that is the same counting for (alpha B^-1, B T B^-1), with k_0 >= n - g. So
// the states do not grow with n. Degree 0 is exponential service, and degree n is exact.

#pragma once

#include <optional>
#include <vector>

#include "numerics/linear/dense.hpp"
#include "service/service_law.hpp"

namespace burstq::detail {

/// An entry of a sparse matrix. Entries at the same place add up.
struct Transition {
  Int from;
  Int to;
  double rate;
};

using Transitions = std::vector<Transition>;

/// The mean time that a service spends in each phase.
Vector times_in_phases(const PhaseForm& form);

/// The form without the phases that no service visits.
PhaseForm visited_phases(const PhaseForm& form);

/// The ways to share `busy` servers among the phases.
double count_states(Int phases, Int busy);

class BusyServers {
 public:
  /// For up to `servers`. With a degree, the short cut. A service must visit every phase.
  BusyServers(PhaseForm form, Int servers, std::optional<Int> degree = std::nullopt);

  /// Whether the weights have signs, and state 0 alone carries probability.
  bool is_signed() const { return signed_; }
  Int states(Int busy) const { return ends_[std::min(busy, length(ends_) - 1)]; }
  /// The states that carry probability, which come first.
  Int carriers(Int busy) const { return signed_ ? 1 : states(busy); }
  /// The fastest rate at which a service leaves a phase.
  double fastest() const { return fastest_; }

  /// One more service starts.
  Transitions starts(Int busy) const;
  /// A service ends.
  Transitions ends(Int busy) const;
  /// A service ends, and the next starts at once.
  Transitions restarts(Int busy) const;
  /// A service changes its phase. With the diagonal, which counts the ends too.
  Transitions changes(Int busy) const;

 private:
  void change_basis();
  void list_states(Int most);
  /// Each server goes from phase i to phase j at rates(i, j).
  Transitions shifts(const Matrix& rates, Int busy) const;
  Int count(Int state, Int phase, Int busy) const;
  /// The weight of a move that takes from `taken` servers and leaves `joined` in the new phase.
  double weight(Int taken, Int joined) const;

  PhaseForm form_;
  Int phases_;
  bool signed_;
  double fastest_;
  // A state is (k_1, k_2, ...), in order of their sum, so its number does not depend on n. Column 0 of the
  // counts has that sum.
  BasicMatrix<Int> counts_;
  BasicMatrix<Int> raised_;   // the state with one more in a phase, or -1
  BasicMatrix<Int> lowered_;  // and with one fewer
  std::vector<Int> ends_;     // of the states with each sum
};

}  // namespace burstq::detail
