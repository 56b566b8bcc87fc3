#include "service/coxian.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/precision/denormals.hpp"

namespace burstq::detail {
namespace {

/// row = row a, for an upper triangular a. Such small products are quicker by hand.
void times_triangle(double* row, const Matrix& a) {
  for (Int j = a.cols() - 1; j >= 0; --j) {
    const double weight = row[j];
    row[j] *= a(j, j);
    for (Int k = j + 1; k < a.cols(); ++k) row[k] += weight * a(j, k);
  }
}

void square_triangle(Matrix& a) {
  const Matrix factor = a;
  for (Int i = 0; i < a.rows(); ++i) times_triangle(&a(i, 0), factor);
}

/// exp(T time), by Horner's rule for a short time, and squares.
Matrix coxian_transitions(const Coxian& law, double time) {
  const Int order = law.phases();
  const double fastest = *std::max_element(law.rates.begin(), law.rates.end());
  int halvings = 0;
  for (; fastest * time > 0.25; time /= 2) ++halvings;
  Matrix moves = identity(order);
  for (int term = 11; term > 0; --term) {
    for (Int i = 0; i < order; ++i) {
      const double step = law.rates[i] * time / term;
      for (Int j = i; j < order; ++j) {
        moves(i, j) = step * ((j > i ? law.onward[i] * moves(i + 1, j) : 0) - moves(i, j));
      }
      moves(i, i) += 1;
    }
  }
  for (; halvings > 0; --halvings) square_triangle(moves);
  return moves;
}

}  // namespace

OctaveGrid::OctaveGrid(double reach) : points{0} {
  for (double step = first_step; points.back() < reach; points.push_back(points.back() + step)) {
    if (step_doubles_at(length(points) - 1)) step *= 2;
  }
}

Vector Coxian::remaining() const {
  Vector means(phases());
  double after = 0;
  for (Int i = phases() - 1; i >= 0; --i) means[i] = after = 1 / rates[i] + onward[i] * after;
  return means;
}

Coxian Coxian::normalized() const {
  Coxian scaled = *this;
  scale(scaled.rates.data(), remaining()[0], phases());
  return scaled;
}

Coxian Coxian::trimmed() const {
  const Vector means = remaining();
  Int kept = 1;
  for (double reached = onward[0]; kept < phases() && reached * means[kept] > 1e-9 * means[0]; ++kept) {
    reached *= onward[kept];
  }
  Coxian shorter{{rates.begin(), rates.begin() + kept}, {onward.begin(), onward.begin() + kept}};
  shorter.onward.back() = 0;
  return shorter;
}

Matrix Coxian::generator() const {
  Matrix T(phases(), phases());
  for (Int i = 0; i < phases(); ++i) {
    T(i, i) = -rates[i];
    if (i + 1 < phases()) T(i, i + 1) = rates[i] * onward[i];
  }
  return T;
}

Vector Coxian::stop_loss(const OctaveGrid& grid) const {
  const FlushDenormals flush;
  const Vector means = remaining();
  Matrix moves = coxian_transitions(*this, OctaveGrid::first_step);
  Vector curve(grid.points.size()), phase(phases());
  phase[0] = 1;
  for (Int point = 0; point < length(curve); ++point) {
    curve[point] = dot(phase, means);
    if (OctaveGrid::step_doubles_at(point)) square_triangle(moves);
    times_triangle(phase.data(), moves);
  }
  return curve;
}

}  // namespace burstq::detail
