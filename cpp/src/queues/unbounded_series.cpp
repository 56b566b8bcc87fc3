#include "queues/unbounded_series.hpp"

#include <cmath>

#include "arrivals/bmap_rates.hpp"
#include "chains/blocks.hpp"
#include "distributions/service_law.hpp"
#include "numerics/deviation.hpp"
#include "numerics/exponential.hpp"
#include "queues/waiting.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

double factorial(int n) { return std::tgamma(n + 1); }

/// The coefficients of D(1 + x) up to x^order, with the mean service as the unit of time.
std::vector<Matrix> batch_series(const ContinuousQueue& queue, int order) {
  std::vector<Matrix> series{queue.arrivals().generator()};
  for (int i = 1; i <= order; ++i) {
    series.push_back(weighted_batches(queue.arrivals(), [&](double size) {
      double binomial = 1;
      for (int k = 0; k < i; ++k) binomial *= (size - k) / (k + 1);
      return binomial;
    }));
  }
  for (Matrix& term : series) scale(term.data(), queue.service().mean(), term.size());
  return series;
}

/// The series V(x), one term shorter than M, with V(0) = pi and V(x) (M(x) - x I) = -x c(x). M(0) is a
/// generator off its diagonal, so each term is known but for a multiple of pi, which the next order fixes.
std::vector<Vector> solve_series(std::vector<Matrix> M, const std::vector<Vector>& c, const Vector& pi) {
  const Int m = length(pi);
  add(M[1], identity(m), -1);
  const Deviation deviation(M[0], pi);
  const double drift = dot(pi, row_sums(M[1]));
  std::vector<Vector> V{pi};
  const auto known_part = [&](Int p) {
    Vector total = c[p - 1];
    for (Int i = 1; i <= p; ++i) add_product(as_row(total), as_row(V[p - i]), M[i]);
    return total;
  };
  for (Int p = 1; p + 1 < length(M); ++p) {
    V.push_back(deviation.row(known_part(p)));
    add_scaled(V[p].data(), -sum(known_part(p + 1)) / drift, pi.data(), m);
  }
  return V;
}

/// The coefficients of A(1 + x), the integral of e^(D(1 + x) t) dF(t), up to x^order.
std::vector<Matrix> count_series(const ContinuousQueue& queue, int order) {
  const ServiceLaw& service = queue.service().law();
  const Int m = queue.arrivals().phases();
  const Int size = (order + 1) * m;
  check_entries(150 * real(size) * real(size), "This moment of the content", "Use fewer phases.");
  // Series multiply as block Toeplitz matrices do.
  const std::vector<Matrix> D = batch_series(queue, order);
  Matrix toeplitz(size, size), first(m, size), total(m, size);
  for (int i = 0; i <= order; ++i) {
    for (int j = i; j <= order; ++j) assign(View(toeplitz).block(i * m, j * m, m, m), D[j - i]);
  }
  assign(View(first).col_range(0, m), identity(m));
  Exponential moves(toeplitz, m);
  const double end = service.reach(1e-18, order);
  const double fastest = fastest_rate(queue.arrivals().generator());
  Vector missing = scaled_moments(service, order);
  for (const Node& node : service.rule(-1, end, [&](double t) { return std::max(t / 3, 2 / fastest); })) {
    if (node.ending == 0) continue;
    check_interrupt();
    const double t = node.time / service.mean();
    add(total, moves.after(first, t), node.ending);
    for (int p = 0; p <= order; ++p) missing[p] -= node.ending * std::pow(t, p);
  }
  std::vector<Matrix> A;
  for (int p = 0; p <= order; ++p) {
    A.push_back(copy_of(View(total).col_range(p * m, m)));
    // Past the rule's end, a power tail sees the arrivals as a steady flow.
    const double beyond = missing[p] * std::pow(queue.load(), p) / factorial(p);
    for (Int i = 0; end == infinity && p > 1 && i < m; ++i) {
      add_scaled(&A[p](i, 0), beyond, queue.arrivals().stationary().data(), m);
    }
  }
  return A;
}

}  // namespace

double waiting_moment(const ContinuousQueue& queue, const Vector& empty, int order) {
  const ServiceLaw& service = queue.service().law();
  if (!service.has_moment(order + 1)) return infinity;
  // With x = -s and phi(x) = E[e^(x S)], the work in the queue has V(x) (D(phi) - x I) = -x empty, and a
  // packet waits for that work and for those ahead in its batch: W = V sum of D_b 1 (phi^b - 1) / (phi - 1) /
  // rate.
  const Int m = length(empty);
  const std::vector<Matrix> D = batch_series(queue, order + 1);
  Vector growth = scaled_moments(service, order + 1);  // the derivatives of phi - 1
  growth[0] = 0;
  Vector power(order + 2);
  power[0] = 1;
  std::vector<Matrix> M(order + 2, Matrix(m, m));
  std::vector<Vector> own_batch(order + 1, Vector(m)), c(order + 1, Vector(m));
  for (int i = 0; i <= order + 1; ++i, power = moments_of_sum(power, growth)) {
    for (int p = i; p <= order + 1; ++p) {
      add(M[p], D[i], power[p] / factorial(p));
      if (p <= order) add_scaled(own_batch[p].data(), power[p] / factorial(p), row_sums(D[i + 1]).data(), m);
    }
  }
  c[0] = empty;
  const std::vector<Vector> V = solve_series(std::move(M), c, queue.arrivals().stationary());
  double total = 0;
  for (int p = 0; p <= order; ++p) total += dot(V[p], own_batch[order - p]);
  return total / queue.load() * factorial(order) * std::pow(service.mean(), order);
}

double content_moment(const ContinuousQueue& queue, const Vector& empty, int order) {
  if (!queue.service().law().has_moment(order + 1)) return infinity;
  // The content's generating function has Y(z) (z I - A(z)) = (z - 1) empty A(z); here z = 1 + x.
  const std::vector<Matrix> A = count_series(queue, order + 1);
  std::vector<Vector> c;
  c.reserve(A.size());
  for (const Matrix& term : A) c.push_back(product(empty, term));
  const std::vector<Vector> Y = solve_series(A, c, queue.arrivals().stationary());
  // n^order is the sum over p of C(n, p) times the number of maps from `order` things onto p.
  Vector onto(order + 1);
  onto[0] = 1;
  for (int n = 1; n <= order; ++n) {
    for (int p = n; p >= 0; --p) onto[p] = p == 0 ? 0 : p * (onto[p] + onto[p - 1]);
  }
  double total = 0;
  for (int p = 1; p <= order; ++p) total += onto[p] * sum(Y[p]);
  return total;
}

}  // namespace burstq::detail
