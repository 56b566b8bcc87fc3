// The moments of the wait and the content of BMAP/G/1, by the matrix form of Pollaczek and Khinchine's
// formula.
//
// The work and the content are both sums of ladder steps, with a transform empty (I - R)^-1. The series of R
// are blocks of exponentials and powers of triangular matrices, so nothing is subtracted. Differentiating the
// balance equations instead would lose the variance where phases seldom change. The unit is the mean service.

#include "queues/continuous/one_server/unbounded_series.hpp"

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "queues/continuous/one_server/waiting.hpp"
#include "service/service_law.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"

namespace burstq::detail {
namespace {

double factorial(int n) { return std::tgamma(n + 1); }

View block_of(Matrix& matrix, Int i, Int j, Int m) { return View(matrix).block(i * m, j * m, m, m); }

/// The coefficient of x^order in D(1 + x).
Matrix batch_series(const ContinuousQueue& queue, int order) {
  const auto choices = [&](double size) {
    double binomial = 1;
    for (int k = 0; k < order; ++k) binomial *= (size - k) / (k + 1);
    return binomial;
  };
  Matrix term = order == 0 ? queue.arrivals().generator() : weighted_batches(queue.arrivals(), choices);
  scale(term.data(), queue.service().mean(), term.size());
  return term;
}

/// The sum over b >= 0 of D_b times the first row of blocks of M^b.
Matrix over_batches(const ContinuousQueue& queue, const Matrix& M) {
  const Int m = queue.arrivals().phases();
  std::vector<Matrix> squares{M};
  Matrix power(m, M.cols()), total(m, M.cols());
  assign(block_of(power, 0, 0, m), identity(m));
  Int reached = 0;
  for (const auto& [size, block] : queue.arrivals().blocks()) {
    check_interrupt();
    for (Int left = size - std::exchange(reached, size), bit = 0; left > 0; left /= 2, ++bit) {
      if (bit == length(squares)) squares.push_back(product(squares.back(), squares.back()));
      if (left % 2 == 1) power = product(power, squares[bit]);
    }
    add_product(total, block, power);
  }
  scale(total.data(), queue.service().mean(), total.size());
  return total;
}

/// Q, the sum of D_b G^b: the generator of the phase with the busy periods cut out.
Matrix idle_generator(const ContinuousQueue& queue, const Matrix& G) {
  Matrix Q = over_batches(queue, G);
  for (Int i = 0; i < Q.rows(); ++i) {
    Q(i, i) = 0;
    Q(i, i) -= sum(&Q(i, 0), Q.cols());
  }
  return Q;
}

/// `corner` in the first of `count` diagonal blocks, `diagonal` times I in the others, and I above each.
Matrix ladder(const Matrix& corner, double diagonal, Int count) {
  const Int m = corner.rows();
  check_entries(150 * std::pow(real(count * m), 2), "This moment", "Use fewer phases, or a lower order.");
  Matrix Z(count * m, count * m);
  assign(block_of(Z, 0, 0, m), corner);
  for (Int i = m; i < Z.rows(); ++i) {
    Z(i, i) = diagonal;
    Z(i - m, i) = 1;
  }
  return Z;
}

/// The integral of e^(Z t) dF(t), where Z has generators along its diagonal and no entry grows faster than
/// t^order.
struct ServiceIntegral {
  ServiceIntegral(const ServiceLaw& service, const Matrix& Z, Int m, int order)
      : integral(Z.rows(), Z.cols()), beyond(scaled_moments(service, order)) {
    MatrixExponential moves(Z, m);
    const double end = service.cutoff(1e-18, order);
    const double smooth = 2 * service.mean() / fastest_rate(Z);
    for (const Node& node :
         service.rule(-1, end, [&](double t) { return std::max(t / 3, smooth); }, Measures::completion)) {
      check_interrupt();
      const double t = node.time / service.mean();
      add(integral, moves.after(identity(Z.rows()), t), node.completion);
      for (int p = 0; p <= order; ++p) beyond[p] -= node.completion * std::pow(t, p);
    }
    for (int p = 0; p <= order; ++p) beyond[p] = end < infinity || p < 2 ? 0 : beyond[p] / factorial(p);
  }

  Matrix integral;
  Vector beyond;  // of t^p / p!, over the part of a power tail that is past the rule's end
};

/// Adds the phases' law in an empty queue, which is where a very long service leaves them, to each row.
void add_settled(View block, double weight, const Vector& empty) {
  for (Int i = 0; i < block.rows; ++i)
    add_scaled(block.row(i), weight / sum(empty), empty.data(), block.cols);
}

/// The series of empty (I - R(x))^-1.
std::vector<Vector> ladder_sums(const std::vector<Matrix>& R, const Vector& empty) {
  const GthFactors steps(R[0]);
  std::vector<Vector> V;
  for (Int p = 0; p < length(R); ++p) {
    Vector term = p == 0 ? empty : Vector(empty.size());
    for (Int i = 1; i <= p; ++i) add_product(as_row(term), as_row(V[p - i]), R[i]);
    steps.solve_right(as_row(term));
    V.push_back(std::move(term));
  }
  return V;
}

}  // namespace

double waiting_moment(const ContinuousQueue& queue, const EmptyLevel& empty_level, int order) {
  const ServiceLaw& service = queue.service().law();
  if (!service.has_moment(order + 1)) return infinity;
  // The work has R(x) = sum over b of D_b E[integral over u < Y of e^(x u) e^(Q (Y - u))], Y being b
  // services.
  const Int m = length(empty_level.empty);
  ServiceIntegral one(service, ladder(idle_generator(queue, empty_level.G), 0, order + 2), m, order + 1);
  for (int p = 2; p <= order + 1; ++p) {
    add_settled(block_of(one.integral, 0, p, m), one.beyond[p], empty_level.empty);
  }
  Matrix steps = over_batches(queue, one.integral);
  std::vector<Matrix> R;
  for (int p = 0; p <= order; ++p) R.push_back(copy_of(block_of(steps, 0, p + 1, m)));
  const std::vector<Vector> V = ladder_sums(R, empty_level.empty);

  // A packet waits for that work and for those ahead in its batch: with phi(x) = E[e^(x S)],
  // W = V times the sum of D_b 1 (phi^b - 1) / (phi - 1), over the rate.
  Vector growth = scaled_moments(service, order), power(order + 1);  // derivatives of phi - 1 and its powers
  growth[0] = 0;
  power[0] = 1;
  double total = 0;
  for (int i = 0; i <= order; ++i, power = moments_of_sum(power, growth)) {
    const Vector rates = row_sums(batch_series(queue, i + 1));
    for (int p = i; p <= order; ++p) total += dot(V[order - p], rates) * power[p] / factorial(p);
  }
  return total / queue.load() * factorial(order) * std::pow(service.mean(), order);
}

double content_moment(const ContinuousQueue& queue, const EmptyLevel& empty_level, int order) {
  const ServiceLaw& service = queue.service().law();
  if (!service.has_moment(order + 1)) return infinity;
  // The content's generating function is empty (I - R(z))^-1 A(z), with z = 1 + x. A and R are the top blocks
  // of E[e^(Z S)] for Z = [D(z), H(z); 0, Q] and H(z) = (D(z) - Q) (z I - G)^-1. Series are Toeplitz blocks.
  const Int m = length(empty_level.empty), last = order + 1;
  Matrix H = over_batches(queue, ladder(empty_level.G, 1, order + 2));
  Matrix Z(H.cols(), H.cols());
  for (int p = 0; p <= order; ++p) {
    const Matrix term = batch_series(queue, p);
    for (Int i = 0; i + p <= order; ++i) assign(block_of(Z, i, i + p, m), term);
    assign(block_of(Z, order - p, last, m), block_of(H, 0, p + 1, m));
  }
  assign(block_of(Z, last, last, m), idle_generator(queue, empty_level.G));
  ServiceIntegral one(service, Z, m, order + 1);
  std::vector<Matrix> R;
  for (int p = 0; p <= order; ++p) {
    R.push_back(copy_of(block_of(one.integral, order - p, last, m)));
    add_settled(R[p], one.beyond[p + 1] * std::pow(queue.load(), p + 1), empty_level.empty);
  }
  const std::vector<Vector> V = ladder_sums(R, empty_level.empty);

  // n^order is the sum over p of C(n, p) times the number of maps from `order` things onto p.
  Vector onto(order + 1);
  onto[0] = 1;
  for (int n = 1; n <= order; ++n) {
    for (int p = n; p >= 0; --p) onto[p] = p == 0 ? 0 : p * (onto[p] + onto[p - 1]);
  }
  double total = 0;
  for (int p = 1; p <= order; ++p) {
    for (int i = 0; i <= p; ++i) total += onto[p] * sum(product(V[p - i], block_of(one.integral, 0, i, m)));
  }
  return total;
}

}  // namespace burstq::detail
