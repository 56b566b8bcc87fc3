// The losses over time with phase-type service and fast phases of arrival, by scaling and squaring. With Q
// the generator on (content, service phase, arrival phase), P(t) = e^(Q t) and the expected losses y(t),
//
//   P(2 t) = P(t)^2,      y(t + u) = y(t) + P(t) y(u).
//
// As in uniformisation no term is negative, but the cost grows only with the logarithm of the fastest rate.

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/transient/losses.hpp"
#include "support/interrupt.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

/// Multiplications: a second or two.
constexpr double max_squaring_work = 3e10;
/// The chain has settled after this many squares past the mean service, but for very slow phases.
constexpr double most_squares = 40;

/// The chain at the ticks of one clock. The empty queue has the first m states.
class JointChain {
 public:
  JointChain(const ContinuousQueue& queue, const PhaseForm& service)
      : service_(service),
        m_(queue.arrivals().phases()),
        top_(top_content(queue)),
        moves_(state(top_ + 1, 0)) {
    const UniformisedBmap ticks(queue.arrivals(), top_);
    rate_ = ticks.rate + fastest_rate(service.T);
    const double share = ticks.rate / rate_;
    const Matrix serving = uniformised(service.T, fastest_rate(service.T)), stay = identity(m_);
    add_block(0, 0, stay, 1 - share);
    for (const auto& [batch, block] : ticks.steps) add_start(0, batch, block, share);
    for (Int n = 1; n <= top_; ++n) {
      for (Int a = 0; a < serving.rows(); ++a) {
        for (const auto& [batch, block] : ticks.steps)
          add_block(state(n, a), state(std::min(n + batch, top_), a), block, share);
        for (Int b = 0; b < serving.rows(); ++b) {
          add_block(state(n, a), state(n, b), stay, serving(a, b) * fastest_rate(service.T) / rate_);
        }
        add_start(state(n, a), n - 1, stay, service.exits[a] / rate_);
      }
    }
  }

  double rate() const { return rate_; }
  Int size() const { return length(moves_); }

  /// From a value for each content and phase, a column over the states.
  Matrix spread(const Matrix& values) const {
    Matrix column(size(), 1);
    for (Int n = 0; n <= top_; ++n) {
      for (Int first = state(n, 0); first < state(n + 1, 0); first += m_)
        std::copy_n(&values(n, 0), m_, &column(first, 0));
    }
    return column;
  }

  /// The reverse, with a service that has just begun.
  void write_started(ConstView column, double* values) const {
    for (Int i = 0; i < m_; ++i) values[i] = column(i, 0);
    for (Int n = 1; n <= top_; ++n) {
      for (Int i = 0; i < m_; ++i) {
        for (Int a = 0; a < length(service_.alpha); ++a)
          values[n * m_ + i] += service_.alpha[a] * column(state(n, a) + i, 0);
      }
    }
  }

  /// P(t) x and its integral from 0, for a time of about one tick or less.
  std::pair<Matrix, Matrix> after(Matrix x, double t) const {
    const TruncatedSequence poisson =
        poisson_weights(rate_ * t, 0, negligible_path * std::min(1.0, rate_ * t) / 1e20);
    const Vector tails = tail_sums(poisson, poisson.end());
    std::pair sums(Matrix(x.rows(), x.cols()), Matrix(x.rows(), x.cols()));
    for (Int j = 0; j < poisson.end(); ++j) {
      check_interrupt();
      add(sums.first, x, poisson.at(j));
      add(sums.second, x, tails[j] / rate_);
      Matrix next(x.rows(), x.cols());
      for (Int from = 0; from < size(); ++from) {
        for (const auto& [to, chance] : moves_[from]) add_scaled(&next(from, 0), chance, &x(to, 0), x.cols());
      }
      x = std::move(next);
    }
    return sums;
  }

 private:
  Int state(Int content, Int stage) const {
    return content == 0 ? 0 : (1 + (content - 1) * length(service_.alpha) + stage) * m_;
  }

  void add_block(Int from, Int to, const Matrix& block, double factor) {
    for (Int i = 0; i < m_; ++i) {
      for (Int j = 0; j < m_; ++j) {
        if (factor * block(i, j) > 0) moves_[from + i].emplace_back(to + j, factor * block(i, j));
      }
    }
  }

  /// To this content, where a service starts unless it is 0.
  void add_start(Int from, Int content, const Matrix& block, double factor) {
    if (content == 0) return add_block(from, 0, block, factor);
    for (Int a = 0; a < length(service_.alpha); ++a)
      add_block(from, state(content, a), block, factor * service_.alpha[a]);
  }

  const PhaseForm& service_;
  Int m_;
  Int top_;
  std::vector<std::vector<std::pair<Int, double>>> moves_;  // from each state: where to, and the probability
  double rate_;
};

}  // namespace

void square_phases(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                   TransientLoss& losses) {
  const std::optional<PhaseForm>& service = queue.service().law().phases;
  if (!service || pending.empty() || !has_fast_phases(queue)) return;
  const double size =
      real(queue.arrivals().phases()) * (1 + real(top_content(queue)) * real(service->T.rows()));
  const double fastest = fastest_rate(queue.arrivals().blocks().at(0)), last = times[pending.back()];
  const double squares =
      4 + std::log2(1 + fastest * std::min(last, std::exp2(most_squares) * queue.service().mean()));
  if (squares * size * size * (size + real(length(pending))) > max_squaring_work) return;

  const FlushDenormals flush;
  const JointChain chain(queue, *service);
  const Matrix loss = chain.spread(loss_rates(queue.arrivals(), top_content(queue)));
  // A power of 2, so that each time is a sum of steps and a remainder without rounding.
  double step = std::ldexp(1, -std::ilogb(chain.rate()) - 3);
  Vector left;
  std::vector<Matrix> found;  // for each time, the intensity beside the expected losses
  for (const Int row : pending) {
    const double remainder = std::fmod(times[row], step);
    left.push_back(times[row] - remainder);
    const auto [intensity, expected] = chain.after(loss, remainder);
    const View both = found.emplace_back(chain.size(), 2);
    assign(both.col_range(0, 1), intensity);
    assign(both.col_range(1, 1), expected);
  }
  Matrix moves = chain.after(identity(chain.size()), step).first, lost = chain.after(loss, step).second;
  for (bool settled = false; step <= last; step *= 2, ++losses.diagnostics.iterations) {
    check_interrupt();
    for (Int i = 0; i < length(pending); ++i) {
      if (std::fmod(left[i], 2 * step) == 0) continue;
      left[i] -= step;
      found[i] = product(moves, found[i]);
      add(View(found[i]).col_range(1, 1), lost);
    }
    add(lost, product(moves, lost));
    if (settled || 2 * step > last) continue;
    Matrix square = product(moves, moves);
    // Left alone, an error in a row's sum would double with each square.
    for (Int i = 0; i < square.rows(); ++i)
      scale(&square(i, 0), 1 / sum(&square(i, 0), square.cols()), square.cols());
    const auto same = [](double a, double b) { return std::abs(a - b) <= 1e-13 * a + underflow_floor; };
    settled = std::equal(square.begin(), square.end(), moves.begin(), same);
    moves = std::move(square);
  }
  for (Int i = 0; i < length(pending); ++i) {
    chain.write_started(ConstView(found[i]).col_range(0, 1), &losses.intensity(pending[i], 0));
    chain.write_started(ConstView(found[i]).col_range(1, 1), &losses.expected(pending[i], 0));
    add_rounding_errors(queue, times[pending[i]], squares * size, pending[i], losses);
  }
  losses.diagnostics.method = "squaring";
  pending.clear();
}

}  // namespace burstq::detail
