// The wait in BMAP/G/1 without a capacity, from the transform V(s) of the work in the queue, by phase
// (Lucantoni, 1991):
//
//     V(s) (s I + D(phi(s))) = s P(content = 0, phase),      phi(s) = E[e^(-s S)].

#include <cmath>

#include "numerics/linear/lu.hpp"
#include "queues/continuous/one_server/unbounded_series.hpp"
#include "queues/continuous/one_server/waiting.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

/// 1 + x + ... + x^(n-1) for x = 1 - complement.
Complex geometric_sum(Complex complement, Int n) {
  if (n == 0) return 0;
  const Complex half = geometric_sum(complement, n / 2);
  const Complex even = half * (2.0 - complement * half);
  return n % 2 == 0 ? even : 1.0 + even - complement * even;
}

class WorkWaiting final : public Waiting {
 public:
  WorkWaiting(const ContinuousQueue& queue, EmptyLevel empty_level, double mean)
      : Waiting(queue), empty_level_(std::move(empty_level)), mean_(mean) {}

  double moment(int order) const override {
    return order == 1 ? mean_ : waiting_moment(queue(), empty_level_, order);
  }
  double var() const override {
    return service().has_moment(3) ? moment(2) - std::pow(moment(1), 2) : infinity;
  }

  Vector ahead_when_idle() const override {
    Vector ahead = ahead_in_batch(empty_level_.empty);
    for (double& share : ahead) share /= queue().arrivals().rate();
    return ahead;
  }

  BusyWait busy(int /*own*/) const override {
    const double m = real(length(empty_level_.empty));
    const auto sizes = static_cast<double>(queue().arrivals().blocks().size());
    const auto transforms = [this](const std::vector<ServiceTransform>& points) {
      std::vector<Complex> values;
      values.reserve(points.size());
      for (const ServiceTransform& at : points) values.push_back(busy_transform(at));
      return values;
    };
    return {1 - sum(ahead_when_idle()), infinity, 2 * m * m * (m + sizes) + 100 * sizes + 1000, transforms,
            nullptr};
  }

 private:
  Complex busy_transform(const ServiceTransform& at) const {
    check_interrupt();
    const Bmap& process = queue().arrivals();
    const Int m = process.phases();
    const double unit = 1 / process.rate();
    ComplexMatrix batches(m, m);  // the sum of D_b (1 - phi^b) / (1 - phi)
    for (const auto& [size, block] : process.blocks()) {
      const Complex ahead = unit * geometric_sum(at.complement, size);
      for (Int i = 0; i < m * m; ++i) batches.data()[i] += ahead * block.data()[i];
    }
    const Complex s = at.s * unit;
    ComplexMatrix system(m, m), known(1, m), packets(m, 1);
    for (Int i = 0; i < m; ++i) {
      for (Int j = 0; j < m; ++j) {
        packets(i, 0) += batches(i, j);
        system(i, j) = unit * process.generator()(i, j) - at.complement * batches(i, j) + (i == j ? s : 0.0);
      }
      // The system is singular at s = 0. The sum of its equations, over s, takes the place of the first.
      system(i, 0) = 1.0 - at.complement / s * packets(i, 0);
      known(0, i) = i == 0 ? sum(empty_level_.empty) : s * empty_level_.empty[i];
    }
    ComplexMatrix work = Lu<Complex>(std::move(system)).solve_right(std::move(known));
    for (Int i = 0; i < m; ++i) work(0, i) -= empty_level_.empty[i];
    return product(work, packets)(0, 0);
  }

  EmptyLevel empty_level_;
  double mean_;
};

}  // namespace

std::shared_ptr<const Waiting> waiting_by_work(const ContinuousQueue& queue, EmptyLevel empty_level,
                                               double mean) {
  return std::make_shared<WorkWaiting>(queue, std::move(empty_level), mean);
}

}  // namespace burstq::detail
