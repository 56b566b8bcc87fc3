// Taylor series cut after the cube: derivatives without their long formulas.

#pragma once

#include <array>

#include "numerics/precision/double_double.hpp"

namespace burstq::detail {

/// terms[0] + terms[1] h + terms[2] h^2 + terms[3] h^3.
struct CubicSeries {
  static constexpr int size = 4;

  CubicSeries(DoubleDouble constant = 0) : terms{constant} {}
  CubicSeries(double constant) : terms{constant} {}
  static CubicSeries variable() {
    CubicSeries h;
    h.terms[1] = 1;
    return h;
  }

  /// For a series without a constant. The cubic term of the result is not known, and is left at 0.
  CubicSeries over_variable() const {
    CubicSeries lowered;
    for (int i = 1; i < size; ++i) lowered.terms[i - 1] = terms[i];
    return lowered;
  }

  /// This series at h = inner, where `inner` has no constant.
  CubicSeries of(const CubicSeries& inner) const {
    CubicSeries value = terms.back();
    for (int i = size - 2; i >= 0; --i) value = value * inner + terms[i];
    return value;
  }

  friend CubicSeries operator+(CubicSeries a, const CubicSeries& b) {
    for (int i = 0; i < size; ++i) a.terms[i] += b.terms[i];
    return a;
  }
  friend CubicSeries operator-(CubicSeries a, const CubicSeries& b) {
    for (int i = 0; i < size; ++i) a.terms[i] += -b.terms[i];
    return a;
  }
  friend CubicSeries operator*(const CubicSeries& a, const CubicSeries& b) {
    CubicSeries product;
    for (int i = 0; i < size; ++i) {
      if (a.terms[i].high == 0) continue;
      for (int j = 0; i + j < size; ++j) {
        if (b.terms[j].high != 0) product.terms[i + j] += a.terms[i] * b.terms[j];
      }
    }
    return product;
  }
  friend CubicSeries operator/(CubicSeries a, const CubicSeries& b) {
    for (int i = 0; i < size; ++i) {
      a.terms[i] = a.terms[i] / b.terms[0];
      for (int j = 1; i + j < size; ++j) a.terms[i + j] += -a.terms[i] * b.terms[j];
    }
    return a;
  }

  std::array<DoubleDouble, size> terms;
};

}  // namespace burstq::detail
