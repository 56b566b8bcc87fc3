// The basis of step_basis.hpp by uniformisation: column j of a table is its value after j ticks.

#include "numerics/analysis/poisson.hpp"
#include "queues/continuous/transient/step_basis.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

class PoissonBasis final : public StepBasis {
 public:
  PoissonBasis(const ContinuousQueue& queue, double step)
      : top_(top_content(queue)),
        ticks_(queue.arrivals(), top_),
        m_(ticks_.phases()),
        step_(step),
        size_(poisson_weights(ticks_.rate * step, negligible_path, negligible_path).end() + 1) {}

  Int size() const override { return size_; }
  double roundings() const override { return ticks_.rate * step_; }

  Weights weights(double u) const override {
    const TruncatedSequence poisson = poisson_weights(ticks_.rate * u, negligible_path, 1e-300);
    Vector now(size_), so_far = tail_sums(poisson, size_);
    for (Int j = 0; j < size_; ++j) now[j] = poisson.at(j);
    scale(so_far.data(), 1 / ticks_.rate, size_);
    return {std::move(now), std::move(so_far)};
  }

  Matrix without_departures(const Matrix& loss) override {
    Matrix table(loss.size(), size_), rates = loss;
    for (Int j = 0; j < size_; ++j) {
      check_interrupt();
      assign(View(table).col_range(j, 1), {rates.data(), rates.size(), 1, 1});
      Matrix next(top_ + 1, m_);
      for (const auto& [batch, block] : ticks_.steps) {
        for (Int n = 1; n <= top_; ++n) {
          add_product({&next(n, 0), m_, 1, 1}, block, {&rates(std::min(n + batch, top_), 0), m_, 1, 1});
        }
      }
      rates = std::move(next);
    }
    return table;
  }

  void fill_empty(Matrix& table, const Vector& at_start) const override {
    const View empty = View(table).row_range(0, m_);
    const Int later = size_ - 1;
    set_zero(empty);
    assign(empty.col_range(0, 1), as_column(at_start));
    for (const auto& [batch, block] : ticks_.steps) {
      if (batch > 0)
        add_product(empty.col_range(1, later), block, View(table).block(batch * m_, 0, m_, later));
    }
    for (Int j = 0; j < later; ++j) {
      add_product(empty.col_range(j + 1, 1), ticks_.steps[0].second, empty.col_range(j, 1));
    }
  }

 private:
  Int top_;
  UniformisedBmap ticks_;
  Int m_;
  double step_;
  Int size_;
};

}  // namespace

std::unique_ptr<StepBasis> poisson_basis(const ContinuousQueue& queue, double step) {
  return std::make_unique<PoissonBasis>(queue, step);
}

}  // namespace burstq::detail
