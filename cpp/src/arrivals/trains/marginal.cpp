// The law of the number of trains that are sending. With N_m the trains that started m slots ago, it is
//
//     the sum over m of Binomial(N_m, P(G > m)),
//
// whose terms are added in turn, the oldest first.

#include <cmath>

#include "arrivals/trains/model.hpp"
#include "distributions/model.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr double quick_work = 3e8;
constexpr double max_work = 3e10;

struct Plan {
  double floor;  ///< probabilities below this are dropped
  Int ages;      ///< older trains are a Poisson number
  Int most_sessions;
  double work;
};

Plan plan_with(const TrainModel& trains, double floor, double tolerance) {
  const Int ages = trains.poisson_age(tolerance * std::pow(std::min(trains.rate(), 1.0), 2));
  const Int most = first_where(0, largest_count, [&](Int n) { return trains.sessions.sf(n) <= floor; });
  const double kinds = real(most + 1);
  const double values =
      -std::log10(floor) + kinds * (trains.beta > 0 ? 4 : 1) + 20 * std::sqrt(trains.variance);
  return {floor, ages, most, real(ages) * kinds * (200 + (trains.beta > 0 ? kinds / 2 : 2) * values)};
}

/// Goes as deep into the tail as is cheap.
Plan plan_for(const TrainModel& trains) {
  if (const Plan deep = plan_with(trains, 1e-305, 1e-18); deep.work <= quick_work) return deep;
  if (const Plan usual = plan_with(trains, 1e-60, 1e-18); usual.work <= 10 * quick_work) return usual;
  return plan_with(trains, 1e-25, 1e-10);
}

/// Weights in proportion to a law with one peak, built outwards by ratio(n) = P(n + 1) / P(n).
template <class Ratio>
Weights around_mode(Int mode, Int highest, double negligible, const Ratio& ratio) {
  Weights law{mode, {1}};
  Vector& entries = law.entries;
  for (; law.first > 0 && entries.back() > negligible; --law.first) {
    entries.push_back(entries.back() / ratio(law.first - 1));
  }
  std::reverse(entries.begin(), entries.end());
  for (Int n = mode; n < highest && entries.back() > negligible; ++n)
    entries.push_back(entries.back() * ratio(n));
  scale(entries.data(), 1 / sum(entries), length(entries));
  return law;
}

}  // namespace

Weights survivors(Int trains, Hazard hazard, double negligible) {
  if (hazard.survive == 0 || hazard.end == 0) return {hazard.end == 0 ? trains : 0, {1}};
  const double odds = hazard.survive / hazard.end;
  const Int mode = std::min(static_cast<Int>(real(trains + 1) * hazard.survive), trains);
  return around_mode(mode, trains, negligible, [&](Int n) { return odds * real(trains - n) / real(n + 1); });
}

double train_marginal_work(const TrainModel& trains) { return plan_for(trains).work; }

Distribution train_marginal(const TrainModel& trains) {
  const Plan plan = plan_for(trains);
  if (!(plan.work <= max_work)) {
    throw LimitError(text("The law of a slot's count needs trains of ", plan.ages, " ages, with up to ",
                          plan.most_sessions, " of each. Use longer slots, or estimate it from a sample."));
  }
  const FlushDenormals flush;
  const auto [sessions, chances] = clipped_atoms(trains.sessions, 0, plan.most_sessions);
  const double old = trains.sessions.mean() * trains.lengths.excess(plan.ages);
  Weights total =
      around_mode(static_cast<Int>(old), largest_count, plan.floor, [&](Int n) { return old / real(n + 1); });

  // Jointly with the number of sessions of the age last added, where that may be repeated.
  std::vector<Weights> jointly(trains.beta > 0 ? sessions.size() : 0);
  for (Int i = 0; i < length(jointly); ++i) jointly[i].add(total, chances[i]);
  for (Int age = plan.ages - 1; age >= 0; --age) {
    const Hazard hazard{trains.lengths.law().sf(age), trains.lengths.law().cdf(age)};
    Weights added;
    for (Int i = 0; i < length(sessions); ++i) {
      const Weights sending = survivors(sessions[i], hazard, plan.floor);
      if (jointly.empty()) {
        added.add(sending, chances[i]);
        continue;
      }
      scale(jointly[i].entries.data(), trains.beta, length(jointly[i].entries));
      jointly[i].add(total, (1 - trains.beta) * chances[i]);
      jointly[i] = convolved(jointly[i], sending);
      jointly[i].trim(plan.floor);
      added.add(jointly[i]);
    }
    total = jointly.empty() ? convolved(total, added) : added;
    total.trim(plan.floor);
  }

  Table table;
  const double highest = trains.sessions.support().second * trains.lengths.law().support().second;
  if (real(total.end() - 1) < highest) table.floor = plan.floor;
  table.first = total.first;
  table.weights = std::move(total.entries);
  return Distribution(std::move(table));
}

}  // namespace burstq::detail
