// c servers whose service is geometric: each that is busy finishes in a slot with the probability p. So
//
//     next content = min(content - Binomial(min(content, c), p) + the next slot's count, capacity),
//
// a band whose moves depend on the level only up to c.

#include <cmath>

#include "chains/skip_free/long_boundary.hpp"
#include "distributions/deferred.hpp"
#include "numerics/analysis/binomial.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/slotted/basics/one_slot_tables.hpp"
#include "queues/slotted/many_servers/cut_counts.hpp"
#include "queues/slotted/many_servers/geometric_times.hpp"
#include "queues/slotted/many_servers/method.hpp"
#include "queues/slotted/matrix_analytic/method.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The chance that more servers are busy underflows, by Chernoff's bound with the worst phase in every slot.
double most_ever_busy(const std::vector<Matrix>& blocks, double p) {
  const Matrix counts = count_kernel(blocks);
  double least = infinity;
  for (int halvings = 0; halvings < 12; ++halvings) {
    const double z = 1 + std::ldexp(1, -halvings);
    double largest_pgf = 1;
    for (Int i = 0; i < counts.cols(); ++i) {
      double pgf = 0;
      for (Int k = counts.rows() - 1; k >= 0; --k) pgf = pgf * z + counts(k, i);
      largest_pgf = std::max(largest_pgf, pgf);
    }
    least = std::min(least, (std::log(largest_pgf) * (z - 1) / std::log(z) / p + 750) / std::log(z));
  }
  return least;
}

class GeometricPool {
 public:
  GeometricPool(const CutCounts& counts, const SlottedQueue& queue)
      : counts_(counts),
        p_(1 / queue.service.mean()),
        m_(counts.blocks[0].rows()),
        up_(length(counts.blocks) - 1),
        joined_(m_, (up_ + 1) * m_),
        places_(place_kernel(counts.blocks)) {
    for (Int k = 0; k <= up_; ++k) assign(View(joined_).col_range(k * m_, m_), counts.blocks[k]);
    const Int usable = std::min(queue.servers, queue.capacity.value_or(largest_count));
    servers_ =
        usable < 1000 ? usable : static_cast<Int>(std::min(real(usable), most_ever_busy(counts.blocks, p_)));
    check_entries(real(servers_) * (real(servers_) * p_ + 8) * real(m_ * m_),
                  text("A pool of ", servers_, " servers"),
                  "Use fewer phases, count in larger units, or simulate.");
    down_ = departures(servers_).end() - 1;
  }

  PoolAnswer bounded(Int capacity) const {
    const Matrix content = solve_held(moves(), capacity), backlog = after_departures(content);
    PoolAnswer answer;
    answer.cut.mass = counts_.left_out;
    SlottedResult& result = answer.result;
    result.content = clipped_law(row_sums(content), capacity);
    result.backlog = clipped_law(row_sums(backlog), capacity);
    Vector ahead = convolve_levels(backlog, places_);
    answer.accepted = sum(ahead.data(), capacity);
    answer.lost = sum(ahead.data() + capacity, length(ahead) - capacity);
    ahead.resize(capacity);
    result.diagnostics.iterations = content.rows();
    if (!(answer.accepted > 0)) return answer;
    add_wait(clipped_law(std::move(ahead), capacity), result.content.model().excess(servers_), answer);
    // What comes in goes out.
    result.diagnostics.residual = std::abs(p_ * busy_servers(result.content, servers_) / answer.accepted - 1);
    return answer;
  }

  PoolAnswer unbounded() const {
    const auto [head, above, diagnostics] = solve_long_boundary(moves(), servers_);
    PoolAnswer answer;
    answer.accepted = counts_.rate;
    answer.cut = counts_.truncation(counts_.left_out, up_ + 1, [&] { return decay(); });
    const auto law = [&, &above = above](Vector low, Matrix kernel) {
      return above ? read_out(above, std::move(low), std::move(kernel), answer.cut)
                   : clipped_law(std::move(low), largest_count);
    };
    Matrix busy(servers_ + 1, m_);
    std::fill_n(&busy(servers_, 0), m_, 1.0);
    const Matrix staying = after_departures(busy), backlog = after_departures(head);
    SlottedResult& result = answer.result;
    result.content = law(row_sums(head), busy);
    result.backlog = law(row_sums(backlog), staying);
    result.diagnostics = diagnostics;
    if (!(answer.accepted > 0)) return answer;
    Matrix staying_and_mates(servers_ + up_ + 1, m_);
    for (Int n = servers_ - down_; n <= servers_; ++n)
      add(View(staying_and_mates).row_range(n, up_ + 1), places_, staying(n, 0));
    add_wait(law(convolve_levels(backlog, places_), std::move(staying_and_mates)),
             above ? sum(above->moment(1)) : 0, answer);
    return answer;
  }

  /// Whether the chance of a loss underflows, so that the buffer is as good as endless.
  bool never_fills(Int capacity) const {
    constexpr double underflow = 1000;
    const Int room = capacity - servers_ - up_;
    return room > 10'000 && counts_.rate < real(servers_) * p_ && decay() * real(room) > underflow;
  }

 private:
  /// Few departures make the long lines, so they are all kept. The rarest of many change nothing.
  TruncatedSequence departures(Int busy) const {
    return binomial_weights(busy, p_, 1e-300, 1e-22 * std::min(real(servers_) * p_, 1.0));
  }

  Matrix moves_with(Int busy) const {
    check_interrupt();
    Matrix blocks(m_, (down_ + 1 + up_) * m_);
    const TruncatedSequence leaving = departures(busy);
    for (Int d = leaving.first; d < leaving.end(); ++d) {
      add(View(blocks).col_range(std::max<Int>(down_ - d, 0) * m_, joined_.cols()), joined_, leaving.at(d));
    }
    return blocks;
  }

  BandedMoves moves() const {
    const auto from = [this, full = Matrix()](Int level) mutable {
      if (level < servers_) return moves_with(level);
      return full.size() > 0 ? full : full = moves_with(servers_);
    };
    return {m_, down_, up_, from};
  }

  /// Of the content's tail, at each level.
  double decay() const {
    const Matrix all = moves_with(servers_);
    std::vector<Matrix> blocks;
    for (Int left = 0; left < all.cols(); left += m_)
      blocks.push_back(copy_of(ConstView(all).col_range(left, m_)));
    return tail_decay(Dbmap(std::move(blocks)), Weights{1, {1}}, down_).per_packet;
  }

  Matrix after_departures(const Matrix& content) const {
    Matrix backlog(content.rows(), m_);
    TruncatedSequence leaving;
    for (Int n = 0; n < content.rows(); ++n) {
      if (n % 256 == 0) check_interrupt();
      const bool reached = sum(&content(n, 0), m_) > 0;
      if (n == servers_ || (n < servers_ && reached)) leaving = departures(n);
      for (Int d = leaving.first; reached && d < leaving.end(); ++d) {
        add_scaled(&backlog(n - d, 0), leaving.at(d), &content(n, 0), m_);
      }
    }
    return backlog;
  }

  /// `ahead` is the law of the packets that an accepted one finds, and `waiting` the mean of those that wait.
  void add_wait(const Distribution& ahead, double waiting, PoolAnswer& answer) const {
    if (!(waiting > 0)) return;
    answer.result.waiting =
        deferred([ahead, c = servers_, p = p_] { return time_to_drain(ahead, c - 1, c, p); },
                 {waiting / answer.accepted});
  }

  const CutCounts& counts_;
  double p_;
  Int m_;
  Int up_;
  Matrix joined_;  // the blocks of a slot, side by side
  Matrix places_;
  Int servers_ = 0;
  Int down_ = 0;
};

PoolAnswer solve_geometric(const CutCounts& counts, const SlottedQueue& queue) {
  const FlushDenormals flush;
  const GeometricPool pool(counts, queue);
  const Int capacity = queue.capacity.value_or(0);
  PoolAnswer answer = capacity == 0 || pool.never_fills(capacity) ? pool.unbounded() : pool.bounded(capacity);
  SlottedResult& result = answer.result;
  const double service = queue.service.mean(), p = 1 / service;
  result.work = deferred([content = result.content, p] { return time_to_drain(content, 0, 1, p); },
                         {result.content.mean() * service});
  result.delay = deferred([wait = result.waiting, p] { return plus_geometric(wait, p); },
                          {result.waiting.mean() + service});
  return answer;
}

/// By its probabilities, since a geometric law can be given in several ways.
bool is_geometric(const Distribution& service) {
  const double mean = service.mean(), decay = -std::log1p(-1 / mean);
  if (!(mean > 1) || service.support().second < 30 / decay) return false;
  for (Int n = 1; decay * real(n - 1) < 20; n += 1 + n / 32) {
    if (!(std::abs(service.pmf(n) * mean * std::exp(decay * real(n - 1)) - 1) < 1e-9)) return false;
    if (n > largest_count / 2) break;
  }
  return true;
}

}  // namespace

std::optional<std::string> assess_geometric_service(const SlottedArrivals& arrivals,
                                                    const SlottedQueue& queue) {
  if (!is_geometric(queue.service)) return "The binomial method needs geometric service.";
  return assess_phases(arrivals);
}

SlottedResult solve_geometric_service(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  return solve_with_cut_counts(arrivals, queue, solve_geometric);
}

}  // namespace burstq::detail
