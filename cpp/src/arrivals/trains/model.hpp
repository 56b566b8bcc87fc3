#pragma once

// Train arrivals. With G a length, g_m = P(G > m) is the chance that a train of age m is sending, and
// e_m = E[max(G - m - 1, 0)] is what it has left to send afterwards.

#include "arrivals/basics/lengths.hpp"
#include "burstq/slotted_arrivals.hpp"
#include "distributions/convolution.hpp"

namespace burstq::detail {

/// Sums over the ages m, and over pairs of ages m < n, of a sequence x.
struct AgeSums {
  double squares = 0;  ///< x_m^2
  double pairs = 0;    ///< x_m x_n beta^(n - m)
  double later = 0;    ///< x_n beta^n, from n = 1
};

struct TrainModel {
  TrainModel(Distribution new_trains, double repeat, const Distribution& length);

  double rate() const { return sessions.mean() * lengths.law().mean(); }
  /// How many more times a number of sessions comes, on average.
  double repeats() const { return beta / (1 - beta); }
  bool is_bounded() const { return lengths.is_bounded() && sessions.support().second < infinity; }
  /// The age from which the trains still sending are a Poisson number, to within this total variation.
  Int poisson_age(double tolerance) const;

  Distribution sessions;
  double beta;
  Lengths lengths;
  AgeSums sending;      ///< of g
  AgeSums left;         ///< of e
  double variance = 0;  ///< of a slot's count
};

Regeneration train_regeneration(const TrainModel& trains);
Vector train_covariances(const TrainModel& trains, Int count);

/// The law of the number of trains that are sending, and about how many operations that takes.
Distribution train_marginal(const TrainModel& trains);
double train_marginal_work(const TrainModel& trains);
/// How many of so many trains go on.
Weights survivors(Int trains, Hazard hazard, double negligible);

Dbmap train_dbmap(const TrainModel& trains, const Distribution& marginal, Int most);
DbmapSize train_dbmap_size(const TrainModel& trains, const Distribution& marginal);

std::unique_ptr<CountGenerator> train_generator(const TrainModel& trains, Random& random);

}  // namespace burstq::detail
