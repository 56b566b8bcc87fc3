#pragma once

#include <array>
#include <vector>

#include "numerics/precision/double_double_lanes.hpp"

namespace burstq::detail {

/// Runs, from a_0 = 1 and for one mode in each lane,
///
///     ahead c_l a_(l+1) + (diagonal + slope l) a_l + behind c_(l-1) a_(l-1) = 0
///
/// An entry is kept as a value and a power of two, as they outgrow a double.
class ThreeTermRecurrences {
 public:
  using Lanes = DoubleDoubleLanes;
  using Ends = std::array<Int, Lanes::count>;

  explicit ThreeTermRecurrences(const std::vector<DoubleDouble>& coupling);

  void define(int lane, DoubleDouble diagonal, DoubleDouble slope, DoubleDouble ahead, DoubleDouble behind);
  /// Works out each lane as far as its end, at least.
  void run(const Ends& ends);
  /// Divides each lane by its value at the end.
  void normalise(const Ends& ends);

  /// |a_l / a_(l-1)|.
  double growth(int lane, Int l) const;
  /// The power of two by which the entries up to `end` outgrow that one.
  int headroom(int lane, Int end) const;

  /// Writes the entries up to `end`, with that one times 2^-shift.
  template <class Iterator>
  void write(int lane, Int end, int shift, Iterator out) const {
    double factor = 1;
    for (Int l = 0; l <= end; ++l) {
      const int exponent = exponents_[l][lane];
      if (l == 0 || exponent != exponents_[l - 1][lane]) {
        factor = std::ldexp(1.0, exponent - exponents_[end][lane] - shift);
      }
      *out++ = values_[l][lane].scaled(factor);
    }
  }

 private:
  std::vector<DoubleDouble> coupling_;
  std::vector<DoubleDouble> inverse_coupling_;
  Lanes diagonal_;  // this and the next two are over -ahead
  Lanes slope_;
  Lanes behind_;
  std::vector<Lanes> values_;
  std::vector<std::array<int, Lanes::count>> exponents_;

  template <class Product>
  void advance(Int steps, Product times);
};

}  // namespace burstq::detail
