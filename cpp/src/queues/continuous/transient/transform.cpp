// kappa(s), the Laplace transform of the intensity of loss, from (3.6) of Chydzinski and Adamczyk (2012),
// multiplied by s. The paper's R_k of (3.16) grow at a different rate in each phase and lose every digit by
// N = 10. Their ratios do not. This is block elimination from the full buffer down,
//
//     kappa_n = G_n kappa_(n-1) + h_n,
//
// where G_n discounts the time to fall one level and h_n holds the losses on the way. What each row of G_n
// lacks of 1 is carried along, so that no pivot is a difference and s may be as small as it likes.

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "arrivals/bmap/squaring.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/continuous/transient/losses.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

void add_to(ComplexView to, ConstComplexView from) {
  for (Int i = 0; i < to.rows; ++i) {
    for (Int j = 0; j < to.cols; ++j) to(i, j) += from(i, j);
  }
}

/// Rows of the form [G | h | deficit], with m + 2 columns.
class BlockElimination {
 public:
  BlockElimination(Int top, Int m) : m_(m), ratios_((top + 1) * m, m + 2), path_(m, m + 2), next_(m, m + 2) {}

  /// Starts the equation of a level, with the losses and the discount of its own step.
  void begin(const Complex* losses, const Complex* deficit) {
    for (Int i = 0; i < m_; ++i) {
      std::fill_n(&path_(i, 0), m_, 0);
      path_(i, m_) = losses[i];
      path_(i, m_ + 1) = deficit[i];
    }
  }

  /// Adds moves to the level that the path has come down to.
  void join(ConstComplexView moves) { add_to(ComplexView(path_).col_range(0, m_), moves); }

  /// Follows the path from this level to the one below.
  void fall_from(Int level) {
    for (Int i = 0; i < m_; ++i) {
      std::fill_n(&next_(i, 0), m_, 0);
      std::copy_n(&path_(i, m_), 2, &next_(i, m_));
    }
    add_product(next_, ComplexView(path_).col_range(0, m_), ratio(level));
    std::swap(path_, next_);
  }

  /// The path is back at `level`, and `down` leads one level lower. Gauss-Jordan elimination.
  void finish(Int level, ConstComplexView down) {
    const ComplexView x = ratio(level);
    add_to(x.col_range(0, m_), down);
    add_to(x.col_range(m_, 2), ComplexView(path_).col_range(m_, 2));
    for (Int k = 0; k < m_; ++k) {
      Complex pivot = x(k, m_ + 1);
      for (Int j = 0; j < m_; ++j) pivot += x(k, j) + (j > k ? path_(k, j) : 0);
      const double size = std::abs(pivot.real()) + std::abs(pivot.imag());
      const Complex inverse = 1.0 / (pivot / size) / size;
      for (Int j = 0; j < m_ + 2; ++j) x(k, j) *= inverse;
      for (Int j = k + 1; j < m_; ++j) path_(k, j) *= inverse;
      for (Int i = 0; i < m_; ++i) {
        const Complex entering = i == k ? 0 : path_(i, k);
        for (Int j = 0; j < m_ + 2; ++j) x(i, j) += entering * x(k, j);
        for (Int j = k + 1; j < m_; ++j) path_(i, j) += entering * path_(k, j);
      }
    }
  }

  void substitute(Complex* kappa) const {
    for (Int state = 0; state < ratios_.rows(); ++state) {
      kappa[state] = ratios_(state, m_);
      const Int below = (state / m_ - 1) * m_;
      for (Int j = 0; below >= 0 && j < m_; ++j) kappa[state] += ratios_(state, j) * kappa[below + j];
    }
  }

 private:
  ComplexView ratio(Int level) { return ComplexView(ratios_).row_range(level * m_, m_); }

  Int m_;
  ComplexMatrix ratios_;
  ComplexMatrix path_;
  ComplexMatrix next_;
};

ComplexMatrix as_complex(ConstView a) {
  ComplexMatrix copy(a.rows, a.cols);
  std::copy_n(a.data, copy.size(), copy.data());
  return copy;
}

void solve_at(const Bmap& process, const ComplexMatrix& loss, Complex s,
              const ServiceArrivals<Complex>& counts, Complex* kappa) {
  const Int m = process.phases();
  const Int top = loss.rows() / m - 1;
  const BasicCounts<Complex> tails = counts.completion.tails(), sojourn_tails = counts.sojourn.tails();
  // s c_n(s) of (3.7), as the time spent at each content times its rate of loss, which needs no infinite sum.
  ComplexMatrix lost(loss.rows(), 1);
  add_after_arrivals(lost, counts.sojourn, sojourn_tails, loss, 0);
  std::vector<Complex> deficit(m);  // 1 - A(s) 1 = s E(s) 1
  for (Int i = 0; i < m * m; ++i) deficit[i / m] += s * sojourn_tails[0](i / m, i % m);

  BlockElimination elimination(top, m);
  for (Int n = top; n >= 1; --n) {
    if (n % 32 == 0) check_interrupt();
    elimination.begin(&lost(n * m, 0), deficit.data());
    const Int count = std::min(tails.last(), top - n);
    for (Int k = count; k >= 1; --k) {
      elimination.join(k == count ? tails[k] : counts.completion[k]);
      if (k > 1) elimination.fall_from(n + k - 1);
    }
    elimination.finish(n, count == 0 ? tails[0] : counts.completion[0]);
  }

  // (s I - D_0) kappa_0 = the sum of D_b kappa_min(b, N), plus the rate of loss.
  std::fill(deficit.begin(), deficit.end(), s);
  elimination.begin(loss.data(), deficit.data());
  Int level = std::min(process.largest_batch(), top);
  for (auto block = process.blocks().rbegin(); block != process.blocks().rend(); ++block) {
    while (level > block->first) elimination.fall_from(level--);
    elimination.join(as_complex(block->second));
  }
  elimination.finish(0, ComplexMatrix(m, m));
  elimination.substitute(kappa);
}

}  // namespace

ComplexMatrix intensity_transforms(const ContinuousQueue& queue, const std::vector<Complex>& points,
                                   double floor, double end) {
  const Bmap& process = queue.arrivals();
  const ServiceLaw& service = queue.service().law();
  const CountTruncation cut{top_content(queue), std::max(floor, 1e-300)};
  const Matrix rates = loss_rates(process, cut.cap);
  const ComplexMatrix loss = as_complex({rates.data(), rates.size(), 1, 1});
  // The points share the powers of the arrivals, as many at a time as fit in about 128 MB.
  const UniformisedBmap ticks(process, cut.cap);
  const double longest = std::min(end, service.cutoff(cut.least, 1));
  const double near = is_stiff(ticks, cut, longest) ? 0 : find_horizon(ticks, cut, longest).near;
  const double each = poisson_cutoff(ticks.rate * near, cut.least) + real(rates.size() * process.phases());
  const auto share = static_cast<Int>(std::clamp(2e6 / each, 1.0, 96.0));

  const FlushDenormals flush;
  ComplexMatrix kappa(length(points), rates.size());
  for (Int first = 0; first < length(points); first += share) {
    const std::vector<Complex> some(points.begin() + first,
                                    points.begin() + std::min(first + share, length(points)));
    const auto counts = service_counts(process, service, cut, some, end);
    for (Int i = 0; i < length(some); ++i) solve_at(process, loss, some[i], counts[i], &kappa(first + i, 0));
  }
  return kappa;
}

}  // namespace burstq::detail
