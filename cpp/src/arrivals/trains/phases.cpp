// Trains as a D-BMAP, whose phase is the number of trains of each age, and the last number of sessions. In
// each slot, those of age m are thinned binomially, with the chance P(G > m + 1) / P(G > m) of going on.

#include <cmath>
#include <map>

#include "arrivals/basics/lumping.hpp"
#include "arrivals/trains/model.hpp"
#include "burstq/dbmap.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The most trains that may send at once. Where there is no bound, a new train is turned away so seldom that
/// not even the losses from counts above `most` show it.
Int most_trains(const TrainModel& trains, const Distribution& marginal, Int most) {
  if (trains.is_bounded()) {
    return static_cast<Int>(
        std::min(trains.sessions.support().second * real(trains.lengths.cutoff()), real(largest_count)));
  }
  const double negligible = std::max(1e-10 * marginal.sf(most), 1e-305);
  if (negligible < marginal.model().floor()) {
    throw LimitError(
        text("Counts above ", most, " are too rare to follow for these trains. Use a smaller capacity."));
  }
  return first_where(0, largest_count, [&](Int n) { return marginal.sf(n) <= negligible; });
}

/// Finds the phases that can be reached, and the moves between them.
class TrainChain {
 public:
  TrainChain(const TrainModel& trains, Int limit, Int most) : beta_(trains.beta), limit_(limit), most_(most) {
    const Int stages = trains.lengths.stages();
    const double sessions = std::min(trains.sessions.support().second, real(limit));
    check_dbmap_size(real(stages), std::min(sessions, real(most)) + 1);
    for (Int age = 0; age < stages; ++age) hazards_.push_back(trains.lengths.hazard(age));
    sessions_ = clipped_atoms(trains.sessions, 0, limit);
    number(Phase(stages + 1));
  }

  Blocks blocks() {
    // The first pass only counts, so that a chain that is too large is refused before its blocks are made.
    for (Int from = 0; from < length(phases_); ++from) for_each_move(from, [](Int, Int, double) {});
    Blocks all(largest_ + 1, Matrix(length(phases_), length(phases_)));
    for (Int from = 0; from < length(phases_); ++from) {
      for_each_move(from, [&](Int count, Int to, double chance) { all[count](from, to) += chance; });
    }
    return all;
  }

 private:
  /// The trains that will send in the coming slot, by age; and last the place in sessions_ of the latest.
  using Phase = std::vector<Int>;

  Int number(const Phase& phase) {
    const auto [found, is_new] = numbers_.try_emplace(phase, length(phases_));
    if (is_new) {
      phases_.push_back(phase);
      check_dbmap_size(real(length(phases_)), real(largest_ + 1));
    }
    return found->second;
  }

  template <class Visit>
  void for_each_move(Int from, const Visit& visit) {
    check_interrupt();
    const Phase before = phases_[from];
    Int sending = 0;
    for (Int age = 0; age < length(hazards_); ++age) sending += before[age];
    for (Int kind = 0; kind < length(sessions_.values); ++kind) {
      const double chance = (1 - beta_) * sessions_.probabilities[kind] + (kind == before.back() ? beta_ : 0);
      const Int started = std::min(sessions_.values[kind], limit_ - sending);
      const Int count = std::min(sending + started, most_);
      largest_ = std::max(largest_, count);
      check_dbmap_size(real(length(phases_)), real(largest_ + 1));
      Phase during = before;
      during[0] += started;
      Phase after(before.size());
      if (beta_ > 0) after.back() = kind;
      thin(during, 0, after, chance, [&](double share) { visit(count, number(after), share); });
    }
  }

  /// Runs `after` through every way in which the trains of this age and older can go on.
  template <class Visit>
  void thin(const Phase& during, Int age, Phase& after, double chance, const Visit& visit) {
    const Int stages = length(hazards_);
    while (age < stages && during[age] == 0) ++age;
    if (age == stages) return visit(chance);
    const Weights going_on = survivors(during[age], hazards_[age], smallest_normal);
    Int& older = after[std::min(age + 1, stages - 1)];
    const Int already = older;
    for (Int i = 0; i < length(going_on.entries); ++i) {
      older = already + going_on.first + i;
      if (const double share = chance * going_on.entries[i]; share > 0)
        thin(during, age + 1, after, share, visit);
    }
    older = already;
  }

  double beta_;
  Int limit_;
  Int most_;
  Int largest_ = 0;
  std::vector<Hazard> hazards_;
  Atoms sessions_;
  std::vector<Phase> phases_;
  std::map<Phase, Int> numbers_;
};

}  // namespace

Dbmap train_dbmap(const TrainModel& trains, const Distribution& marginal, Int most) {
  check_dbmap_size(real(trains.lengths.stages()), 1);
  TrainChain chain(trains, most_trains(trains, marginal, most), most);
  return Dbmap(chain.blocks()).as_dbmap(most);
}

DbmapSize train_dbmap_size(const TrainModel& trains, const Distribution& marginal) {
  const Lengths& lengths = trains.lengths;
  // The ages that trains left from earlier slots can have.
  const Int ages = std::max<Int>(lengths.stages() - 1, 1);
  if (ages > 64 || train_marginal_work(trains) > 1e9) return {infinity, infinity};
  // A third more than the solver keeps of the counts, as in most_trains.
  const double limit =
      trains.is_bounded() ? marginal.support().second : std::ceil(1.33 * truncation_count(marginal));
  const double sessions = std::min(trains.sessions.support().second, limit);
  const double kinds = real(length(clipped_atoms(trains.sessions, 0, static_cast<Int>(sessions)).values));
  const bool is_constant = lengths.law().var() == 0;
  double phases = lumped_phases(ages + 1, static_cast<Int>(limit));
  if (lengths.is_bounded())
    phases = std::min(phases, std::pow(is_constant ? kinds : sessions + 1, real(ages)));
  // Where no train ends after one slot, the latest sessions are among the ages.
  if (trains.beta > 0 && lengths.law().pmf(1) > 0) phases *= kinds;
  return {phases, limit + 1};
}

}  // namespace burstq::detail
