#pragma once

// Builds the descriptions of zero-regenerative processes, in the notation of burstq/regeneration.hpp.

#include "burstq/regeneration.hpp"
#include "distributions/binomial_moments.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// Two independent sources.
Regeneration superposed(const Regeneration& a, const Regeneration& b);
Regeneration superposed_copies(Regeneration source, Int copies);

/// DAR(1), whose counts have these moments.
Regeneration dar_regeneration(const BinomialMoments& counts, double beta);

/// The coefficient of (z - 1)^2 in the pgf of a slot's share of a long stretch.
inline double long_run_pairs(const Regeneration& source) {
  return source.pairs + (1 - source.rate) * source.due;
}

/// What is left of a burst after one of its slots: R slots before the next empty one, which bring S_1, ...,
/// S_R packets more than one each, Y in all. Each mean is taken with some weight on the slot.
struct ResidualBurst {
  double weight = 0;
  double slots = 0;             ///< R
  double surplus = 0;           ///< Y
  double slot_pairs = 0;        ///< C(R, 2)
  double surplus_by_slots = 0;  ///< R Y
  double surplus_pairs = 0;     ///< C(Y, 2)
  double dated_surplus = 0;     ///< the sum of l S_l

  void add(const ResidualBurst& other, double factor);
};

/// A process as its bursts, which are its runs of slots that are not empty. All are means per slot.
struct BurstSums {
  ResidualBurst by_slot;     ///< with weight 1 on each slot of a burst
  ResidualBurst by_surplus;  ///< with weight A - 1
  ResidualBurst by_pairs;    ///< with weight C(A, 2)
  double triples = 0;        ///< C(A, 3)
  double empty = 0;          ///< the share of slots that are empty
};

Regeneration burst_regeneration(const BurstSums& bursts);

}  // namespace burstq::detail
