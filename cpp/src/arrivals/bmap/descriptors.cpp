// The variability of a BMAP: the variance and autocorrelation of its gaps, its counting function, and its
// index of dispersion Var[N(t)] / E[N(t)]. Equation numbers are those of Chydzinski and Adamczyk (2012).

#include <cmath>

#include "arrivals/bmap/counts.hpp"
#include "arrivals/bmap/rates.hpp"
#include "burstq/errors.hpp"
#include "chains/skip_free/g_matrix.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

/// From each phase, the mean time to the next batch, in mean gaps.
Vector scaled_gaps(const Bmap& process) {
  Vector gaps(process.phases(), process.batch_rate());
  until_batch(process).solve(as_column(gaps));
  return gaps;
}

void centre(Vector& x, const Vector& weights) {
  const double mean = dot(weights, x);
  for (double& entry : x) entry -= mean;
}

/// The integral of e^(D u) r over all u, for pi r = 0: up to a constant, what r adds up to until the chain
/// is in its most common phase.
Vector whole_integral(const Bmap& process, Vector r) {
  const Vector& shares = process.stationary();
  const Int anchor = std::max_element(shares.begin(), shares.end()) - shares.begin();
  std::vector<Int> others = indices(process.phases());
  others.erase(others.begin() + anchor);
  r.erase(r.begin() + anchor);
  const Matrix& D = process.generator();
  GthFactors(submatrix(D, others, others), row_sums(submatrix(D, others, {anchor}))).solve(as_column(r));
  r.insert(r.begin() + anchor, 0);
  centre(r, shares);
  return r;
}

/// The integral over u < t of (1 - u/t) e^(D u) r, for pi r = 0: a short series, then t is doubled.
Vector window_average(const Bmap& process, const Vector& r, double t) {
  const Matrix& D = process.generator();
  const Int m = D.rows();
  int doublings = 0;
  for (; t * fastest_rate(D) > 0.25; t /= 2) ++doublings;
  Vector whole(m), tapered(m), term = r;
  for (int k = 1; k <= 18; ++k) {
    scale(term.data(), t / k, m);
    add_scaled(whole.data(), 1, term.data(), m);
    add_scaled(tapered.data(), 1.0 / (k + 1), term.data(), m);
    term = product(D, term);
  }
  Matrix moves = MatrixExponential(D, m).after(identity(m), t);
  for (; doublings > 0; --doublings) {
    check_interrupt();
    const Vector later_whole = product(moves, whole), later_tapered = product(moves, tapered);
    for (Int i = 0; i < m; ++i) {
      tapered[i] = (tapered[i] + whole[i] + later_tapered[i]) / 2;
      whole[i] += later_whole[i];
    }
    centre(whole, process.stationary());
    moves = product(moves, moves);
    make_stochastic(moves);
  }
  centre(tapered, process.stationary());
  return tapered;
}

}  // namespace

double Bmap::interarrival_var() const {
  // (2.6)
  return (2 * dot(stationary_, scaled_gaps(*this)) - 1) / batch_rate_ / batch_rate_;
}

Vector Bmap::acf(const std::vector<Int>& lags) const {
  // (2.7), as pi (C - 1 p)^k (-D_0)^-1 1 / batch rate, where nothing cancels at a long lag.
  Matrix step = weighted_batches(*this, [](double) { return 1.0; });
  Vector after_batch = product(stationary_, step);
  scale(after_batch.data(), 1 / batch_rate_, phases());
  until_batch(*this).solve(step);
  for (Int i = 0; i < phases(); ++i) add_scaled(&step(i, 0), -1, after_batch.data(), phases());
  const Vector gaps = scaled_gaps(*this);
  const double variance = 2 * dot(stationary_, gaps) - 1;

  std::vector<Matrix> squares{std::move(step)};
  Vector values;
  values.reserve(lags.size());
  for (const Int lag : lags) {
    check_interrupt();
    Vector moved = gaps;
    for (Int left = lag, bit = 0; left != 0; left /= 2, ++bit) {
      if (bit == length(squares)) squares.push_back(product(squares.back(), squares.back()));
      if (left % 2 != 0) moved = product(squares[bit], moved);
    }
    values.push_back(lag == 0 ? 1 : dot(stationary_, moved) / variance);
  }
  return values;
}

Vector Bmap::idc(const Vector& windows) const {
  // Var N(t) / t = pi sum b^2 D_b 1 + 2 pi M (integral of (1 - u/t) e^(D u) du) (M 1 - rate), M = sum b D_b
  const Matrix packets = weighted_batches(*this, [&](double b) { return b; });
  const double own = dot(stationary_, row_sums(weighted_batches(*this, [](double b) { return b * b; })));
  const Vector after_packet = product(stationary_, packets);
  Vector surplus = row_sums(packets);
  centre(surplus, stationary_);
  Vector values;
  for (const double t : windows) {
    if (!(t >= 0)) throw ModelError(text("A window is ", t, " long. Give a time of 0 or more, or infinity."));
    const Vector later = t == infinity ? whole_integral(*this, surplus) : window_average(*this, surplus, t);
    values.push_back((own + 2 * dot(after_packet, later)) / rate_);
  }
  return values;
}

std::vector<Matrix> Bmap::counting_probabilities(double t, Int n) const {
  if (!(t >= 0 && t < infinity)) throw ModelError(text("t is ", t, ". Give a finite time of 0 or more."));
  if (n < 0) throw ModelError(text("n is ", n, ". Give the largest count that is wanted, 0 or more."));
  check_entries((real(n) + 1) * real(3 * phases() * phases() + 30), text("A table of counts up to ", n),
                "Ask for fewer.");
  std::vector<Matrix> blocks(n + 1, Matrix(phases(), phases()));
  if (t == 0) {
    blocks[0] = identity(phases());
    return blocks;
  }
  // (2.9)
  const Counts counts = service_counts(*this, ServiceTime(t).law(), {n + 1, 1e-305, 0, 1e-305}).completion;
  for (Int k = 0; k <= std::min(n, counts.last()); ++k) assign(blocks[k], counts[k]);
  return blocks;
}

}  // namespace burstq
