// Several double-doubles side by side, so that a loop over the lanes fills the vector units.

#pragma once

#include <functional>

#include "numerics/precision/double_double.hpp"
#include "support/wide_vectors.hpp"

namespace burstq::detail {

struct DoubleDoubleLanes {
  static constexpr int count = 8;

  DoubleDouble operator[](int lane) const { return {high[lane], low[lane]}; }
  void set(int lane, DoubleDouble value) {
    high[lane] = value.high;
    low[lane] = value.low;
  }

  double high[count] = {};
  double low[count] = {};
};

/// Calls work(times), with the quickest product of two double-doubles that this processor has.
#ifdef BURSTQ_HAS_WIDE_VECTORS
template <class Work>
BURSTQ_WIDE_VECTORS __attribute__((flatten)) void with_quick_product(const Work& work) {
  if (!__builtin_cpu_supports("fma")) return work(std::multiplies<DoubleDouble>());
  work([](DoubleDouble a, DoubleDouble b) {
    const double product = a.high * b.high;
    const double rest = std::fma(a.high, b.low, std::fma(a.low, b.high, std::fma(a.high, b.high, -product)));
    return DoubleDouble::from_parts(product, rest);
  });
}
#else
template <class Work>
void with_quick_product(const Work& work) {
  work(std::multiplies<DoubleDouble>());
}
#endif

}  // namespace burstq::detail
