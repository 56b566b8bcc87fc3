// The seven sums of burstq/regeneration.hpp, for a superposition, a DAR(1) and a process of bursts. They are
// those of De Clercq, De Turck, Bruneel and Fiems, gathered so that nothing cancels at a light load, and come
// from the series in z - 1 of E[z^X | the past] / E[z^X | A_0 = 0], where X is all the future counts.

#include "arrivals/regeneration/sums.hpp"

#include <algorithm>

namespace burstq::detail {

Regeneration superposed(const Regeneration& a, const Regeneration& b) {
  // Beside a silent source, even infinite sums count for nothing.
  if (a.rate == 0 || b.rate == 0) return a.rate == 0 ? b : a;
  // The ratios of pgfs multiply. Each sum is that of the sources alone plus terms in both, so that nothing
  // cancels where the sources seldom meet.
  const auto meeting_triples = [](const Regeneration& one, const Regeneration& other) {
    return one.rate * (other.pairs + other.due + other.due_pairs) + one.pairs * other.due;
  };
  Regeneration both;
  both.rate = a.rate + b.rate;
  both.due = a.due + b.due;
  both.due_pairs = a.due_pairs + b.due_pairs + a.due * b.due;
  both.lag = a.lag + b.lag;
  both.pairs = a.pairs + b.pairs + a.rate * b.rate + a.rate * b.due + b.rate * a.due;
  both.triples = a.triples + b.triples + a.due * b.due + meeting_triples(a, b) + meeting_triples(b, a);
  both.surplus_lag = a.surplus_lag + b.surplus_lag + a.rate * b.lag + b.rate * a.lag;
  both.doubt = std::max(a.doubt, b.doubt);
  return both;
}

Regeneration superposed_copies(Regeneration source, Int copies) {
  Regeneration all;
  for (; copies > 1; copies /= 2) {
    if (copies % 2 == 1) all = superposed(all, source);
    source = superposed(source, source);
  }
  return superposed(all, source);
}

Regeneration dar_regeneration(const BinomialMoments& counts, double beta) {
  const auto [rate, pairs, triples, relative_error] = counts;
  // A count a comes k more times on average: W = k a, L = k (1 + k) a, G = k C(a, 2) + W^2 - rate L.
  const double k = beta / (1 - beta);
  const double lag = k * (1 + k);
  Regeneration repeats;
  repeats.rate = rate;
  repeats.due = k * rate;
  repeats.due_pairs = k * pairs + k * k * (2 * pairs + rate) - lag * rate * rate;
  repeats.lag = lag * rate;
  repeats.pairs = (1 + 2 * k) * pairs;
  repeats.triples = (1 + 6 * lag) * triples + (k * (3 + 4 * k) - 2 * lag * rate) * pairs;
  repeats.surplus_lag = 2 * lag * pairs;
  repeats.doubt = relative_error;
  return repeats;
}

void ResidualBurst::add(const ResidualBurst& other, double factor) {
  for (const auto field :
       {&ResidualBurst::weight, &ResidualBurst::slots, &ResidualBurst::surplus, &ResidualBurst::slot_pairs,
        &ResidualBurst::surplus_by_slots, &ResidualBurst::surplus_pairs, &ResidualBurst::dated_surplus}) {
    this->*field += factor * other.*field;
  }
}

Regeneration burst_regeneration(const BurstSums& bursts) {
  Regeneration process;
  const double rate = process.rate = bursts.by_slot.weight + bursts.by_surplus.weight;
  const double idle = bursts.empty - bursts.by_surplus.weight;

  // After the rest of the burst and one empty slot the two futures agree. With lambda(z) the pgf of a slot's
  // share of a long stretch, their ratio is z^Y (z / lambda)^R / lambda, and W and G are its coefficients.
  const auto due = [&](const ResidualBurst& rest) {
    return rest.surplus + idle * rest.slots - rate * rest.weight;
  };
  const auto due_pairs = [&](const ResidualBurst& rest) {
    const double bend = long_run_pairs(process);
    return rest.surplus_pairs + idle * (rest.surplus_by_slots + idle * rest.slot_pairs) -
           (bend + rate * idle) * rest.slots - rate * due(rest) - bend * rest.weight;
  };
  const auto lag = [&](const ResidualBurst& rest) {
    return rest.dated_surplus + idle * (rest.slot_pairs + rest.slots) -
           (rate + process.due) * (rest.slots + rest.weight);
  };

  process.due = due(bursts.by_slot);
  // One packet a slot never queues, even in bursts of infinite variance.
  if (bursts.by_surplus.weight > 0) {
    process.pairs = bursts.by_pairs.weight + due(bursts.by_surplus);
    process.triples = bursts.triples + due(bursts.by_pairs) + due_pairs(bursts.by_surplus);
    process.surplus_lag = lag(bursts.by_surplus);
  }
  process.due_pairs = due_pairs(bursts.by_slot);
  process.lag = lag(bursts.by_slot);
  return process;
}

}  // namespace burstq::detail
