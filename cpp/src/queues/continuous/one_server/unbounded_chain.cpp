// The M/G/1-type chain of BMAP/G/1 at its departures (Lucantoni, 1991). For a long tail of service, the A_k
// from a cap on are summed into one block. That keeps G = sum of A_k G^k true once the rows of G^cap are
// equal.

#include "queues/continuous/one_server/unbounded_chain.hpp"

#include <cmath>
#include <mutex>

#include "arrivals/bmap/rates.hpp"
#include "distributions/model.hpp"
#include "queues/continuous/one_server/unbounded_series.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// sf comes from a subtraction here, and is given as 0 below this.
constexpr double resolution = 1e-12;

std::vector<Matrix> split(const Counts& counts) {
  std::vector<Matrix> blocks;
  for (Int k = 0; k <= counts.last(); ++k) blocks.push_back(copy_of(counts[k]));
  return blocks;
}

/// The work grows with the square of cap times phases; this much takes some seconds.
Int largest_cap(const Bmap& process) { return std::max<Int>(512, (Int{1} << 16) / process.phases()); }

/// How far the rows of G^steps are from being equal, for a power of 2.
double memory_after(Matrix G, Int steps) {
  for (; steps > 1; steps /= 2) G = product(G, G);
  double largest = 0;
  for (Int i = 0; i < G.size(); ++i) largest = std::max(largest, std::abs(G.data()[i] - G(0, i % G.cols())));
  return largest;
}

class LongTailedContent final : public DistributionModel {
 public:
  LongTailedContent(ContinuousQueue queue, EmptyLevel empty_level, double mean)
      : queue_(std::move(queue)), empty_level_(std::move(empty_level)), mean_(mean) {}

  double pmf(Int n) const override { return n < 0 ? 0 : look_up(n).first; }
  double sf(Int n) const override { return n < 0 ? 1 : look_up(n).second; }
  double cdf(Int n) const override { return 1 - sf(n); }
  double excess(Int n) const override {
    double total = mean_ - real(std::min<Int>(n, 0));
    for (Int k = 0; k < n && sf(k) > 0; ++k) total -= sf(k);
    return std::max(total, 0.0);
  }
  std::pair<double, double> support() const override { return {0, infinity}; }
  double mean() const override { return mean_; }
  double moment(int order) const override { return content_moment(queue_, empty_level_, order); }
  double var() const override { return mean_ < infinity ? moment(2) - mean_ * mean_ : infinity; }
  double floor() const override { return 1e3 * resolution; }
  Int draw(Random& random) const override {
    const double level = random.uniform();
    return first_where_near(0, largest_count, [&](Int n) { return sf(n) < level; });
  }

 private:
  /// pmf and sf.
  std::pair<double, double> look_up(Int n) const {
    const std::scoped_lock lock(mutex_);
    while (n >= length(pmf_) && (pmf_.empty() || sf_.back() > 0)) {
      const Int cap = std::max<Int>(512, 4 * length(pmf_));
      if (cap > largest_cap(queue_.arrivals())) {
        throw LimitError(text("The content is asked for at ", n,
                              ". With so long a tail of service it is known up to ", length(pmf_) - 1,
                              ", and exceeds that with probability ", brief(sf_.back()),
                              ". Ask of the waiting time instead, or give the queue a capacity."));
      }
      tabulate(cap);
    }
    return n < length(pmf_) ? std::pair(pmf_[n], sf_[n]) : std::pair(0.0, 0.0);
  }

  void tabulate(Int cap) const {
    const UnboundedChain chain = lumped_chain(queue_, cap);
    const Recursion& recursion = chain.steady.levels->recursion();
    const Int m = recursion.phases(), size = cap / 2;
    // Ramaswami's recursion, only as far as the lumping leaves it right.
    Matrix left(size + 1, m);
    std::copy_n(chain.steady.levels->boundary().data(), m, left.data());
    for (Int n = 1; n <= size; ++n) {
      check_interrupt();
      if (n <= recursion.inflow.rows()) std::copy_n(&recursion.inflow(n - 1, 0), m, &left(n, 0));
      const Int before = std::min(n - 1, recursion.depth()) * m;
      add_product(View(left).row_range(n, 1), {&left(n, 0) - before, 1, before, before},
                  ConstView(recursion.rates).row_range(recursion.rates.rows() - before, before));
    }
    Vector pmf = row_sums(
        time_spent(cycle_of(queue_.arrivals(), std::move(left), false), chain.counts.sojourn, false));
    pmf.resize(size);
    scale(pmf.data(), (1 - queue_.load()) / pmf[0], size);
    Vector sf(size);
    Sum above;
    above += queue_.load();
    for (Int n = 0; n < size; ++n) {
      if (n > 0) above += -pmf[n];
      sf[n] = above.value() > resolution * queue_.load() ? above.value() : 0;
    }
    pmf_ = std::move(pmf);
    sf_ = std::move(sf);
  }

  ContinuousQueue queue_;
  EmptyLevel empty_level_;
  double mean_;
  mutable std::mutex mutex_;
  mutable Vector pmf_, sf_;
};

}  // namespace

UnboundedChain::UnboundedChain(const ContinuousQueue& queue, const CountTruncation& cut)
    : counts(service_counts(queue.arrivals(), queue.service().law(), cut)),
      steady(solve_mg1(split(counts.completion),
                       {split(after_idle(queue.arrivals(), counts.completion, cut.cap)), {}})) {}

EmptyLevel UnboundedChain::empty_level(const ContinuousQueue& queue) const {
  Vector idle = steady.levels->boundary();
  until_batch(queue.arrivals()).solve_right(as_row(idle));
  scale(idle.data(), (1 - queue.load()) / sum(idle), length(idle));
  return {std::move(idle), steady.G};
}

UnboundedChain lumped_chain(const ContinuousQueue& queue, Int least) {
  for (Int cap = least;; cap *= 2) {
    UnboundedChain chain(queue, {cap, 1e-30});
    const Counts& completion = chain.counts.completion;
    const Vector lumped = completion.last() == cap ? row_sums(completion[cap]) : Vector{0};
    const double error =
        *std::max_element(lumped.begin(), lumped.end()) * memory_after(chain.steady.G, cap / 2);
    if (error > 1e-14 && 8 * cap <= largest_cap(queue.arrivals())) continue;
    chain.steady.diagnostics.truncated_mass = error;
    if (error > 1e-12) {
      chain.steady.diagnostics.warnings.push_back(text(
          "The phases change so seldom, and the service has so long a tail, that ", brief(error),
          " of the probability may be in the wrong phase. The result may have fewer digits than promised."));
    }
    return chain;
  }
}

Distribution long_tailed_content(const ContinuousQueue& queue, EmptyLevel empty_level, double mean) {
  return Distribution(std::make_shared<LongTailedContent>(queue, std::move(empty_level), mean));
}

}  // namespace burstq::detail
