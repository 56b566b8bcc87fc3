// The losses over time by uniformisation (Jensen, 1953).
//
// With phase-type service the queue is a Markov chain on (content, service phase, arrival phase), and the
// intensity of loss is the sum over j of Poisson(j; rate t) P^j loss. No term is negative, so the intensity
// keeps its digits even where it has fallen far below its past values, which no inversion does.

#include <cmath>
#include <list>

#include "arrivals/bmap/rates.hpp"
#include "chains/finite/blocks.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/transient/losses.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// Multiplications: about a second.
constexpr double max_tick_work = 2e9;
/// The spread over the states below which the chain has forgotten its start.
constexpr double settled_spread = 1e-10;

class PhaseChain {
 public:
  PhaseChain(const ContinuousQueue& queue, const PhaseForm& service)
      : service_(service),
        top_(top_content(queue)),
        m_(queue.arrivals().phases()),
        ticks_(queue.arrivals(), top_),
        rate_(ticks_.rate + fastest_rate(service.T)),
        service_step_(uniformised(service.T, fastest_rate(service.T))),
        exits_(service.exits),
        started_(loss_rates(queue.arrivals(), top_)),
        busy_(service.T.rows(), top_ * m_) {
    for (auto& [size, block] : ticks_.steps) {
      block = transposed(block);
      scale(block.data(), ticks_.rate / rate_, block.size());
    }
    scale(service_step_.data(), fastest_rate(service.T) / rate_, service_step_.size());
    scale(exits_.data(), 1 / rate_, length(exits_));
    for (Int a = 0; a < busy_.rows(); ++a) std::copy_n(&started_(1, 0), busy_.cols(), &busy_(a, 0));
  }

  double rate() const { return rate_; }
  /// P^j loss, from each content and arrival phase with a fresh service.
  const Matrix& started() const { return started_; }

  /// Each later value is an average of these.
  bool has_settled() const {
    const auto [low, high] = std::minmax_element(busy_.begin(), busy_.end());
    const auto [idle_low, idle_high] = std::minmax_element(started_.begin(), started_.begin() + m_);
    return std::max(*high, *idle_high) <= std::min(*low, *idle_low) * (1 + settled_spread) + 1e-60 * rate_;
  }

  void advance() {
    Matrix busy = product(service_step_, busy_);
    add_product(busy, as_column(exits_), {started_.data(), 1, busy.cols(), busy.cols()});
    Matrix started(top_ + 1, m_);
    for (const auto& [size, block] : ticks_.steps) {
      add_product(View(started).row_range(0, 1), View(started_).row_range(size, 1), block);
      const Int fitting = top_ - size;
      for (Int a = 0; a < busy.rows(); ++a) {
        add_product({&busy(a, 0), fitting, m_, m_}, {&busy_(a, 0) + size * m_, fitting, m_, m_}, block);
        const Matrix full = product({&busy_(a, (top_ - 1) * m_), 1, m_, m_}, block);
        for (Int n = fitting; n < top_; ++n) add_scaled(&busy(a, n * m_), 1, full.data(), m_);
      }
    }
    add_scaled(started.data(), 1 - ticks_.rate / rate_, started_.data(), m_);
    add_product({&started(1, 0), 1, busy.cols(), busy.cols()}, as_row(service_.alpha), busy);
    busy_ = std::move(busy);
    started_ = std::move(started);
  }

 private:
  const PhaseForm& service_;
  Int top_;
  Int m_;
  UniformisedBmap ticks_;  // transposed, and scaled to the joint clock
  double rate_;
  Matrix service_step_;
  Vector exits_;
  Matrix started_;
  Matrix busy_;  // service phases by contents from 1 and arrival phases
};

}  // namespace

void step_through_phases(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                         TransientLoss& losses) {
  const std::optional<PhaseForm>& service = queue.service().law().phases;
  if (!service || pending.empty()) return;
  const Int states = losses.expected.cols();
  const double size = real(states) * real(service->T.rows());
  const auto sizes = static_cast<double>(queue.arrivals().blocks().size());
  const double affordable =
      max_tick_work / (size * (real(service->T.rows()) + sizes * real(queue.arrivals().phases())) + 2000);
  if (affordable < 200) return;
  // Fast phases would use up the ticks long before the chain has settled.
  const double per_service = fastest_rate(queue.arrivals().blocks().at(0)) * queue.service().mean();
  const bool may_settle = !has_fast_phases(queue) || affordable > 10 * per_service * real(top_content(queue));

  const FlushDenormals flush;
  PhaseChain chain(queue, *service);
  Vector lost(states);  // over the ticks so far
  std::list<std::pair<Int, TruncatedSequence>> open;
  auto next = pending.begin();
  const auto ticks_of = [&](Int row) { return chain.rate() * times[row]; };
  const auto first_tick = [&](Int row) { return ticks_of(row) - 15 * std::sqrt(ticks_of(row)); };
  Int j = 0;
  bool settled = false;
  for (; !open.empty() || (next != pending.end() && !settled && real(j) < affordable &&
                           (may_settle || first_tick(*next) < affordable));
       ++j) {
    for (; next != pending.end() && first_tick(*next) <= real(j) && real(j) < affordable; ++next) {
      open.emplace_back(*next, poisson_weights(ticks_of(*next), negligible_path, 1e-200));
    }
    for (const auto& [row, poisson] : open) {
      add_scaled(&losses.intensity(row, 0), poisson.at(j), chain.started().data(), states);
      add_scaled(&losses.expected(row, 0), poisson.at(j), lost.data(), states);
      if (j + 1 == poisson.end()) add_rounding_errors(queue, times[row], real(j), row, losses);
    }
    open.remove_if([&](const auto& time) { return j + 1 >= time.second.end(); });
    add_scaled(lost.data(), 1 / chain.rate(), chain.started().data(), states);
    chain.advance();
    if (j % 16 == 0) {
      check_interrupt();
      settled = chain.has_settled();
    }
  }
  for (; settled && next != pending.end(); ++next) {
    std::copy_n(chain.started().data(), states, &losses.intensity(*next, 0));
    std::copy_n(lost.data(), states, &losses.expected(*next, 0));
    add_scaled(&losses.expected(*next, 0), times[*next] - real(j) / chain.rate(), chain.started().data(),
               states);
    add_rounding_errors(queue, times[*next], real(j) + settled_spread / epsilon, *next, losses);
  }
  if (next != pending.begin()) losses.diagnostics.method = "uniformisation";
  losses.diagnostics.iterations += j;
  pending.erase(pending.begin(), next);
}

}  // namespace burstq::detail
