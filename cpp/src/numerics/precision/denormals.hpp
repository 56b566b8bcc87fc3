#pragma once

// Switches the processor's handling of subnormal numbers, for one scope.

#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace burstq::detail {

/// While this lives, the thread reads and writes numbers below 2.2e-308 as zero, or with `flush` false keeps
/// them. Many x86 processors take a hundred times longer over such numbers, and tails of probabilities are
/// full of them.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

#if defined(__SSE2__) || defined(_M_X64)
  explicit FlushDenormals(bool flush = true) { _mm_setcsr(flush ? outer_ | flags : outer_ & ~flags); }
  ~FlushDenormals() { _mm_setcsr(outer_); }

 private:
  static constexpr unsigned flags = 0x8040;  // flush to zero, and denormals are zero
  unsigned outer_ = _mm_getcsr();
#else
  explicit FlushDenormals(bool /*flush*/ = true) {}
#endif
};

}  // namespace burstq::detail
