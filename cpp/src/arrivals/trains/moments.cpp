// The covariances of train arrivals, and their sums for the moment method. The sessions of two slots d apart
// have the covariance Var[N] beta^d, and given the sessions the trains are independent. Equation numbers are
// those of De Clercq, De Turck, Bruneel and Fiems.

#include <cmath>

#include "arrivals/regeneration/sums.hpp"
#include "arrivals/trains/model.hpp"
#include "distributions/model.hpp"
#include "numerics/analysis/series.hpp"

namespace burstq::detail {
namespace {

/// The sum over j >= 1 of (beta survive)^j.
double discounted(double beta, Hazard hazard) {
  return beta * hazard.survive / ((1 - beta) + beta * hazard.end);
}

/// The sum over j >= 0 of survive^(2j).
double squared(Hazard hazard) { return 1 / (hazard.end * (1 + hazard.survive)); }

/// For the sequence x[0], ..., x[last], which then goes on geometrically.
AgeSums sums_over_ages(const double* x, Int last, double beta, Hazard beyond) {
  double later = x[last] * discounted(beta, beyond);
  Sum squares;
  Sum pairs;
  squares += x[last] * x[last] * squared(beyond);
  pairs += x[last] * later * squared(beyond);
  for (Int m = last - 1; m >= 0; --m) {
    later = beta * (x[m + 1] + later);
    squares += x[m] * x[m];
    pairs += x[m] * later;
  }
  return {squares.value(), pairs.value(), later};
}

}  // namespace

TrainModel::TrainModel(Distribution new_trains, double repeat, const Distribution& length)
    : sessions(std::move(new_trains)), beta(repeat), lengths(length) {
  const Int last = lengths.cutoff();
  const Hazard beyond = lengths.beyond();
  sending = sums_over_ages(lengths.survival(last + 1).data(), last, beta, beyond);
  left = sums_over_ages(lengths.excesses(last + 2).data() + 1, last, beta, beyond);
  // (24) at lag 0.
  variance = sessions.mean() * std::max(length.mean() - sending.squares, 0.0) +
             sessions.var() * (sending.squares + 2 * sending.pairs);
}

Int TrainModel::poisson_age(double tolerance) const {
  // The number of old trains differs from a Poisson one by their second factorial cumulant.
  const double clumping =
      std::abs(sessions.var() - sessions.mean()) + 2 * (beta > 0 ? sessions.var() * repeats() : 0);
  const auto is_old = [&](Int age) {
    const double alive = lengths.law().sf(age);
    return alive == 0 || lengths.excess(age) * std::min(alive * clumping, sessions.mean()) <= tolerance;
  };
  Int beyond = 1;
  while (beyond < largest_count / 2 && !is_old(beyond)) beyond *= 2;
  return first_where(beyond / 2 + 1, beyond - 1, is_old);
}

Vector train_covariances(const TrainModel& trains, Int count) {
  const Lengths& lengths = trains.lengths;
  const double beta = trains.beta;
  const Int reach = lengths.cutoff();
  const Hazard beyond = lengths.beyond();
  const Int size = count + static_cast<Int>(std::min(40 * trains.repeats(), real(reach))) + 1;

  // overlap[j] = the sum over m of g_m g_(m+j).
  Vector alive = lengths.survival(reach + size);
  Vector young(alive.begin(), alive.begin() + reach + 1);
  young.back() *= squared(beyond);
  while (alive.back() == 0) alive.pop_back();
  const Vector overlap = lagged_products(young, alive, size);

  // (24): the covariance at lag l is
  //     E[N] (E[max(G - l, 0)] - overlap[l]) + Var[N] (the sum over all j of overlap[|j|] beta^|l - j|)
  Vector later(size, overlap.back() * discounted(beta, beyond));
  for (Int j = size - 2; j >= 0; --j) later[j] = beta * (overlap[j + 1] + later[j + 1]);
  Vector covariances = lengths.excesses(count);
  const double mean = trains.sessions.mean();
  const double variance = trains.sessions.var();
  double earlier = later[0];
  for (Int lag = 0; lag < count; ++lag) {
    const double own = mean * (covariances[lag] - overlap[lag]);
    covariances[lag] = std::max(own + variance * (earlier + overlap[lag] + later[lag]), 0.0);
    earlier = beta * (earlier + overlap[lag]);
  }
  return covariances;
}

// The paper's (25) and (27) are wrong, and this does not use them. Given the past, with N sessions in slot 0,
// the ratio of pgfs is z^(packets that the sending trains have left) times the ratio of the DAR(1) sessions
// for N, taken at the pgf of G. The terms of first order in the rate are cancelled here on paper.
Regeneration train_regeneration(const TrainModel& trains) {
  const BinomialMoments counts = binomial_moments(trains.sessions, 0);
  const Regeneration sessions = dar_regeneration(counts, trains.beta);
  const double n = counts.first;
  const double variance = trains.sessions.var();
  const double clumping = 2 * counts.second - n * n;  // Var[N] - E[N]
  const double beta = trains.beta;
  const double k = trains.repeats();

  // E[G - 1], and E[C(G, j)] for j = 1, 2, 3.
  const BinomialMoments tail = binomial_moments(trains.lengths.law(), 1);
  const double extra = tail.first;
  const double g1 = 1 + extra;
  const double g2 = tail.first + tail.second;
  const double g3 = tail.second + tail.third;
  const AgeSums& left = trains.left;
  const double left_discounted = extra + left.later;

  Regeneration process;
  const double rate = process.rate = n * g1;
  process.due = n * g2 + k * rate;
  // The pairs of packets due from two trains that have started, or from one of those and one that is to come.
  const double started_pairs = (clumping * left.squares + n * n * g2 * g2) / 2 + variance * left.pairs +
                               k * g1 * (n * n * g2 + variance * left_discounted);
  process.due_pairs = n * g3 + started_pairs + k * n * g2 + sessions.due_pairs * g1 * g1;
  const double lag_of_session = k * ((1 + k) * g1 + g2);
  process.lag = n * (g2 + g3 + lag_of_session);

  const double session_pairs = long_run_pairs(sessions);
  process.pairs = sessions.pairs * g1 * g1 + rate * (n * g2 + k * extra);
  process.triples = sessions.triples * g1 * g1 * g1 + sessions.due_pairs * g1 * g1 * extra + rate * n * g3 +
                    session_pairs * g1 * g2 * (2 + rate) + n * g2 * process.due -
                    (1 - rate) * (started_pairs + k * n * g2);

  // The sums of g_m E[C(G - j, 2)] beta^|m - j| over m = j and over m != j, by parts.
  const double same_age = g1 * g2 - left.squares;
  const double other_ages = k * g1 * (g2 - left_discounted) + beta * g2 * left_discounted - 2 * left.pairs;
  process.surplus_lag =
      rate * n * (g2 + g3) + clumping * same_age + variance * other_ages +
      lag_of_session * (variance * trains.sending.later + 2 * counts.second + n * n * extra);
  process.doubt = std::max(counts.relative_error, tail.relative_error);
  return process;
}

}  // namespace burstq::detail
