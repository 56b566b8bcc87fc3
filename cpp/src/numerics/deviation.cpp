#include "numerics/deviation.hpp"

#include <utility>

namespace burstq::detail {
namespace {

std::vector<Int> all_but(Int size, Int one) {
  std::vector<Int> rest = indices(size);
  rest.erase(rest.begin() + one);
  return rest;
}

}  // namespace

Deviation::Deviation(const Matrix& Q, Vector stationary)
    : stationary_(std::move(stationary)),
      anchor_(std::max_element(stationary_.begin(), stationary_.end()) - stationary_.begin()),
      others_(all_but(Q.rows(), anchor_)),
      until_anchor_(submatrix(Q, others_, others_), row_sums(submatrix(Q, others_, {anchor_}))) {}

Vector Deviation::solve(const Vector& b, bool from_left) const {
  Vector x = b;
  x.erase(x.begin() + anchor_);
  from_left ? until_anchor_.solve(as_column(x)) : until_anchor_.solve_right(as_row(x));
  x.insert(x.begin() + anchor_, 0);
  return x;
}

Vector Deviation::column(const Vector& b) const {
  Vector x = solve(b, true);
  const double mean = dot(stationary_, x);
  for (double& entry : x) entry -= mean;
  return x;
}

Vector Deviation::row(const Vector& b) const {
  Vector x = solve(b, false);
  add_scaled(x.data(), -sum(x), stationary_.data(), length(x));
  return x;
}

}  // namespace burstq::detail
