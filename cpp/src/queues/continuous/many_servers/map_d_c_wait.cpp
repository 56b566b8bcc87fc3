// The wait in BMAP/D/c (Franx, 2001). Write t = k d - u with 0 < u <= d. For a packet that comes at the end
// of a time u,
//
//     P(W > t) = P(the line at its start + the arrivals within it + the batch mates ahead >= k c).
//
// By uniformisation that is the sum over s of Poisson(s; theta u) e_k(s), where e_k(s) is the same chance
// after s ticks. Every term is positive, and nothing is inverted.

#include <cmath>
#include <map>
#include <mutex>

#include "arrivals/bmap/counts.hpp"
#include "arrivals/bmap/rates.hpp"
#include "burstq/errors.hpp"
#include "chains/skip_free/readout.hpp"
#include "distributions/continuous_model.hpp"
#include "distributions/model.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/many_servers/map_d_c.hpp"
#include "support/lazy.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// The periods of d that a moment sums over, times the counts in each.
constexpr double max_moment_terms = 1e9;

class ConstantServiceWait final : public ContinuousModel {
 public:
  ConstantServiceWait(const ContinuousQueue& queue, std::shared_ptr<const ReflectedLaw> line, double mean,
                      double negligible)
      : arrivals_(queue.arrivals()),
        servers_(queue.servers()),
        duration_(queue.service().law().lowest()),
        mean_(mean),
        negligible_(negligible),
        ticks_(arrivals_, largest_count),
        in_service_(poisson_weights(ticks_.rate * duration_, 1e-30, negligible)),
        lines_([this, line = std::move(line)] { return lines_by_phase(*line); }) {}

  Estimate sf(double x) const override {
    const double periods = std::floor(x / duration_ * (1 + same_time));
    if ((periods + 1) * real(servers_) > real(largest_count)) return {0, 0};
    const double rest = std::clamp((periods + 1) * duration_ - x, 0.0, duration_);
    const Vector& chances = in_period(static_cast<Int>(periods) + 1);
    const TruncatedSequence ticks = poisson_weights(ticks_.rate * rest, 1e-30, negligible_);
    const Int count = std::min(ticks.end(), length(chances)) - ticks.first;
    const double value = dot(ticks.values.data(), &chances[ticks.first], count);
    return {value, 1e-9 * value + 1e-4 * floor()};
  }

  /// A packet waits for exactly k services if it is k c behind a batch mate that does not wait.
  std::pair<double, double> atom(double low, double high) const override {
    const double periods = std::ceil(low / duration_ * (1 - same_time));
    const double place = periods * duration_;
    if (place > high * (1 + same_time) || periods * real(servers_) >= real(arrivals_.largest_batch()))
      return {low, 0};
    const double before = periods == 0 ? 1 : in_period(static_cast<Int>(periods)).front();
    return {place, std::max(before - sf(place).value, 0.0)};
  }

  std::pair<double, double> support() const override { return {0, infinity}; }
  double var() const override { return std::max(moment(2) - mean_ * mean_, 0.0); }

  double floor() const override {
    double most = 1e4 * negligible_;
    for (const Distribution& line : lines_.get()) most = std::max(most, line.model().floor());
    return std::max(most, underflow_floor);
  }

  // In period k, t = (k - 1) d + v, and the integral of v^j / j! Poisson(s; theta (d - v)) over the period is
  // theta^-(j+1) times the (j + 1)-fold tail sum of Poisson(theta d).
  double moment(int order) const override {
    if (order == 1 || mean_ == 0) return mean_;
    const Matrix chances = after_ticks(over_periods(order));
    const double mean_ticks = ticks_.rate * duration_;
    TruncatedSequence sums = in_service_;
    double total = 0, factor = 1;
    for (int j = 0; j < order; ++j) {
      sums = {0, tail_sums(sums, chances.cols())};
      factor *= (order - j) / mean_ticks;
      total += factor * dot(sums.values.data(), &chances(order - 1 - j, 0), chances.cols());
    }
    return total * std::pow(duration_, order);
  }

 private:
  Int phases() const { return arrivals_.phases(); }

  std::vector<Distribution> lines_by_phase(const ReflectedLaw& line) const {
    std::vector<Distribution> lines(phases());
    for (Int i = 0; i < phases(); ++i) {
      Matrix kernel(1, phases());
      kernel(0, i) = 1;
      if (arrivals_.stationary()[i] > 0) lines[i] = read_out(line, kernel, {negligible_, false});
    }
    return lines;
  }

  /// Entry (phase, n): the chance of that phase and a line of k c - n or more.
  Matrix line_tails(Int period, Int count) const {
    Matrix tails(phases(), count);
    for (Int i = 0; i < phases(); ++i) {
      const Distribution& line = lines_.get()[i];
      for (Int n = 0; n < count; ++n)
        tails(i, n) = arrivals_.stationary()[i] * line.sf(period * servers_ - n - 1);
    }
    return tails;
  }

  bool is_geometric_from(Int level) const {
    for (Int i = 0; i < phases(); ++i) {
      const Table& table = lines_.get()[i].table();
      if (arrivals_.stationary()[i] > 0 && (table.period != 1 || level < length(table.weights))) return false;
    }
    return true;
  }

  /// Adds the terms of over_periods from this period on, where its tails fall by one ratio from each to the
  /// next.
  void add_geometric_rest(std::vector<Matrix>& sums, const Matrix& tails, Int period) const {
    for (Int i = 0; i < phases(); ++i) {
      if (arrivals_.stationary()[i] == 0) continue;
      const double later = 1 / std::expm1(lines_.get()[i].table().decay * real(servers_));
      for (int p = 0; p < length(sums); ++p) {
        const double factor = (1 + later) * geometric_moment(p, real(period - 1), 1, later);
        add_scaled(&sums[p](i, 0), factor, &tails(i, 0), tails.cols());
      }
    }
  }

  /// The sums over k of (k - 1)^p times those, for each p below the order.
  std::vector<Matrix> over_periods(int order) const {
    const Int count = reach_.get();
    std::vector<Matrix> sums(order, Matrix(phases(), count));
    double total = 0;
    for (Int period = 1;; ++period) {
      check_interrupt();
      const Matrix tails = line_tails(period, count);
      if (is_geometric_from(period * servers_ - count)) {
        add_geometric_rest(sums, tails, period);
        return sums;
      }
      for (int p = 0; p < order; ++p) add(sums[p], tails, std::pow(real(period - 1), p));
      const double term = sum(tails.data(), tails.size()) * std::pow(real(period), order);
      total += term;
      if (term <= 1e-16 * std::min(total, mean_ / duration_)) return sums;
      if (real(period) * real(tails.size()) * order > max_moment_terms) {
        throw LimitError(text("A moment of the wait sums over more than ", period,
                              " service times. The mean and the ",
                              "probabilities are available. Lower the load."));
      }
    }
  }

  /// Calls visit(s, low, g) for each number s of ticks. Entry (phase, n) of g is the rate, from that phase,
  /// of packets that have low + n of the later arrivals ahead of them, for each packet offered.
  template <class Visit>
  void follow_ticks(const Visit& visit) const {
    const FlushDenormals flush;
    Matrix now = transposed(rates_above(arrivals_, ticks_.largest()));
    scale(now.data(), 1 / arrivals_.rate(), now.size());
    View window = now;
    const auto is_below = [&](Int n, double least) {
      for (Int i = 0; i < window.rows; ++i) {
        if (window(i, n) >= least) return false;
      }
      return true;
    };
    for (Int s = 0, low = 0; s < in_service_.end(); ++s) {
      if (s % 16 == 0) check_interrupt();
      visit(s, low, window);
      Matrix next(phases(), window.cols + ticks_.largest());
      for (const auto& [size, step] : ticks_.steps)
        add_product(View(next).col_range(size, window.cols), step, window);
      window = now = std::move(next);
      for (; window.cols > 1 && is_below(0, 1e-30); ++low) window = window.col_range(1, window.cols - 1);
      const double least =
          negligible_ / (real(s) < ticks_.rate * duration_ ? 1 : std::max(in_service_.at(s), negligible_));
      while (window.cols > 1 && is_below(window.cols - 1, 1e-4 * least)) --window.cols;
    }
  }

  /// Row j: e(s) for the j-th of these tails.
  Matrix after_ticks(const std::vector<Matrix>& tails) const {
    Matrix chances(length(tails), in_service_.end());
    follow_ticks([&](Int s, Int low, ConstView rates) {
      for (Int j = 0; j < length(tails); ++j) {
        for (Int i = 0; i < phases(); ++i) chances(j, s) += dot(&tails[j](i, low), rates.row(i), rates.cols);
      }
    });
    return chances;
  }

  const Vector& in_period(Int period) const {
    const std::scoped_lock lock(mutex_);
    if (const auto known = periods_.find(period); known != periods_.end()) return known->second;
    const Matrix chances = after_ticks({line_tails(period, reach_.get())});
    return periods_[period] = {chances.begin(), chances.end()};
  }

  Bmap arrivals_;
  Int servers_;
  double duration_;
  double mean_;
  double negligible_;
  UniformisedBmap ticks_;
  TruncatedSequence in_service_;  // the law of the ticks in a service
  Lazy<std::vector<Distribution>> lines_;
  // One more than the most packets that are ahead.
  Lazy<Int> reach_{[this] {
    Int end = 0;
    follow_ticks([&](Int, Int low, ConstView rates) { end = std::max(end, low + rates.cols); });
    return end;
  }};
  mutable std::mutex mutex_;
  mutable std::map<Int, Vector> periods_;  // e_k by k
};

}  // namespace

ContinuousDistribution constant_service_wait(const ContinuousQueue& queue,
                                             std::shared_ptr<const ReflectedLaw> line, double mean,
                                             double negligible) {
  return ContinuousDistribution(
      std::make_shared<ConstantServiceWait>(queue, std::move(line), mean, negligible));
}

}  // namespace burstq::detail
