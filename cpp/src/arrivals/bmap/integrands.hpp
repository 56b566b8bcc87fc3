#pragma once

// The measures against which the counts of arrivals are integrated over a service.

#include <utility>
#include <vector>

#include "numerics/linear/dense.hpp"
#include "service/service_law.hpp"

namespace burstq::detail {

/// The radians of e^(-s t) that one panel of Gauss's rule takes in to rounding.
constexpr double radians_per_panel = 12;

/// The weights of a node in each integral: of A and of E / mean, and for complex s of their imaginary parts.
class Integrands {
 public:
  Integrands(std::vector<Complex> points, double mean) : points_(std::move(points)), mean_(mean) {}

  Int size() const { return std::max<Int>(2, 4 * length(points_)); }
  double largest_weight(const Node& node) const {
    return std::max(std::abs(node.completion), std::abs(node.sojourn) / mean_);
  }
  /// Whether these are just A and E, at s = 0.
  bool is_plain() const { return points_.empty(); }
  /// The least real part of s.
  double decay() const { return is_plain() ? 0 : std::min(points_.front().real(), points_.back().real()); }
  double frequency() const {
    double highest = 0;
    for (const Complex s : points_) highest = std::max(highest, std::abs(s));
    return highest;
  }

  void write(const Node& node, View column) const {
    column(0, 0) = node.completion;
    const double sojourn = column(1, 0) = node.sojourn / mean_;
    // Each discount is the one before it, turned; a fresh one now and then keeps rounding from growing.
    const Int count = length(points_);
    const Complex step = count > 1 ? (points_.back() - points_[0]) / real(count - 1) : 0;
    const Complex turn = std::exp(-step * node.time);
    Complex discount;
    for (Int k = 0, row = 0; k < count; ++k) {
      discount = k % 8 == 0 ? std::exp(-points_[k] * node.time) : discount * turn;
      for (const double part : {discount.real(), discount.imag()}) {
        column(row++, 0) = part * node.completion;
        column(row++, 0) = part * sojourn;
      }
    }
  }

 private:
  std::vector<Complex> points_;
  double mean_;
};

}  // namespace burstq::detail
