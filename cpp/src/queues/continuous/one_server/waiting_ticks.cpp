// The wait W = R_j + S_1 + ... + S_q of wait_table.hpp, by uniformisation. The rates w(j, q) come from
// following the content through a service, one tick of the Poisson clock at a time.

#include <cmath>
#include <mutex>

#include "arrivals/bmap/rates.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/one_server/wait_table.hpp"
#include "queues/continuous/one_server/waiting.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Rates of arrival that add less than this probability are left out of the distribution.
constexpr double negligible_wait = 1e-20;

class UniformisedWaiting final : public Waiting {
 public:
  UniformisedWaiting(const ContinuousQueue& queue, std::function<DepartureCycle()> cycle, double mean)
      : Waiting(queue),
        cycle_(std::move(cycle)),
        mean_(mean),
        capacity_(queue.capacity().value_or(largest_count)),
        ticks_(queue.arrivals(), capacity_) {}

  double moment(int order) const override {
    if (order == 1 || capacity_ == 1) return mean_;
    if (!service().has_moment(order)) return infinity;
    const Matrix rests = rest_moments(order);
    const Vector one = scaled_moments(service(), order);
    Vector ahead(order + 1);
    ahead[0] = 1;
    double total = 0;
    for (Int q = 0; q < rests.cols(); ++q, ahead = moments_of_sum(ahead, one)) {
      total += moments_of_sum(row_sums(ConstView(rests).col_range(q, 1)), ahead).back();
    }
    return total * std::pow(service().mean(), order);
  }

  double var() const override {
    if (capacity_ == 1 || !service().has_moment(2)) return capacity_ == 1 ? 0 : infinity;
    const std::scoped_lock lock(mutex_);
    if (var_) return *var_;
    // About the mean: behind a long, full buffer the second moment is nearly all mean.
    const Matrix rests = rest_moments(2);
    const double unit = service().mean();
    Sum total;
    for (Int q = 0; q < rests.cols(); ++q) {
      const double offset = real(q) - mean_ / unit;
      const double whole_services = offset * offset + real(q) * service().var() / unit / unit;
      total += rests(2, q) + 2 * offset * rests(1, q) + whole_services * rests(0, q);
    }
    return *(var_ = std::max(total.value(), 0.0) * unit * unit);
  }

  Vector ahead_when_idle() const override { return ahead_in_batch(cycle_().idle); }

  BusyWait busy() const override {
    const std::scoped_lock lock(mutex_);
    if (busy_) return *busy_;
    const auto table = std::make_shared<WaitTable>(ResidualService(service(), ticks_, {capacity_, 1e-18}, 1));
    const Matrix lasts = table->residual.moments(0);
    Vector masses;
    Int entries = 0, first = largest_count;
    sweep(lasts.cols(), [&](Int j, const TruncatedSequence& row) {
      const auto matters = [&](double rate) { return rate * lasts(0, j) > negligible_wait; };
      const auto from = std::find_if(row.values.begin(), row.values.end(), matters);
      const auto to = std::max(from, std::find_if(row.values.rbegin(), row.values.rend(), matters).base());
      check_entries(real(entries += to - from), "The distribution of the waiting time",
                    "Its moments are available. For probabilities use a smaller capacity or a shorter tail.");
      const TruncatedSequence& kept =
          table->rows.emplace_back(TruncatedSequence{row.first + (from - row.values.begin()), {from, to}});
      if (from == to) return;
      first = std::min(first, kept.first);
      masses.resize(std::max(length(masses), kept.end()));
      add_scaled(&masses[kept.first], lasts(0, j), kept.values.data(), length(kept.values));
    });
    first = std::min(first, length(masses));
    const TruncatedSequence by_services{0, {masses.begin() + first, masses.end()}};
    table->above = {first, tail_sums(by_services, by_services.end())};

    BusyWait wait{sum(masses), table->residual.far_from(), real(entries / 2 + table->residual.work()),
                  [table](const auto& points) { return table->transforms(points); }, nullptr};
    if (service().is_constant()) {
      wait.sf = [table, time = service().mean(), mass = wait.mass](double x) {
        return table->sf(x, time, mass);
      };
    }
    return *(busy_ = std::move(wait));
  }

 private:
  /// Calls visit(j, w(j, .) / theta) for j = 0, 1, ...
  void sweep(Int ticks, const std::function<void(Int, const TruncatedSequence&)>& visit) const {
    const FlushDenormals flush;
    const Int m = ticks_.phases();
    Matrix places = transposed(rates_above(queue().arrivals(), ticks_.largest()));
    for (double& rate : places) rate /= ticks_.rate;
    Matrix now = cycle_().starts;
    for (Int j = 0, lowest = 1; j < ticks; ++j) {
      // Row 0 of `now` is the content `lowest`. A full buffer accepts nothing more, and is dropped.
      Int from = 0, to = std::min(now.rows(), capacity_ - lowest);
      while (from < to && sum(&now(from, 0), m) < 1e-40) ++from;
      while (from < to && sum(&now(to - 1, 0), m) < 1e-40) --to;
      if (from >= to) return;
      check_interrupt();
      const ConstView contents = ConstView(now).row_range(from, to - from);
      lowest += from;
      const Int span = std::min(contents.rows + ticks_.largest(), capacity_ - lowest);
      TruncatedSequence row{lowest - 1, Vector(span)};
      for (Int n = 0; n < contents.rows; ++n) {
        const Int count = std::min(places.cols(), span - n);
        for (Int i = 0; i < m; ++i) add_scaled(&row.values[n], contents(n, i), &places(i, 0), count);
      }
      visit(j, row);
      Matrix next(span, m);
      for (const auto& [size, step] : ticks_.steps) {
        const Int count = std::min(contents.rows, span - size);
        if (count > 0) add_product(View(next).row_range(size, count), contents.row_range(0, count), step);
      }
      now = std::move(next);
    }
  }

  /// (p, q): E[R^p; q whole services ahead], with R the rest of the service in hand, in mean services.
  Matrix rest_moments(int order) const {
    const Matrix rests = ResidualService(service(), ticks_, {capacity_, 1e-24}, order).moments(order);
    std::vector<Vector> sums(order + 1);
    sums[0] = ahead_when_idle();
    sweep(rests.cols(), [&](Int j, const TruncatedSequence& row) {
      for (int p = 0; p <= order; ++p) {
        sums[p].resize(std::max(length(sums[p]), row.end()));
        add_scaled(&sums[p][row.first], rests(p, j), row.values.data(), length(row.values));
      }
    });
    Matrix table(order + 1, length(sums[0]));
    for (int p = 0; p <= order; ++p) std::copy(sums[p].begin(), sums[p].end(), &table(p, 0));
    return table;
  }

  std::function<DepartureCycle()> cycle_;
  double mean_;
  Int capacity_;
  UniformisedBmap ticks_;
  mutable std::mutex mutex_;
  mutable std::optional<double> var_;
  mutable std::optional<BusyWait> busy_;
};

}  // namespace

std::shared_ptr<const Waiting> waiting_by_uniformisation(const ContinuousQueue& queue,
                                                         std::function<DepartureCycle()> cycle, double mean) {
  return std::make_shared<UniformisedWaiting>(queue, std::move(cycle), mean);
}

}  // namespace burstq::detail
