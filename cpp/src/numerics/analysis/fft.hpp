#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

using Spectrum = std::vector<std::complex<double>>;

/// The least length of `least` or more at which the transform is quick.
Int fast_fft_length(Int least);

/// Transforms of real sequences of one length n, from fast_fft_length.
class RealFft {
 public:
  explicit RealFft(Int size);
  ~RealFft();
  RealFft(const RealFft&) = delete;
  RealFft& operator=(const RealFft&) = delete;

  /// The polynomial with these n coefficients at z = e^(-2 pi i k / n), for k = 0, ..., n/2.
  void forward(const std::vector<double>& coefficients, Spectrum& values);
  void inverse(const Spectrum& values, std::vector<double>& coefficients);

 private:
  struct Plan;
  Int size_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace burstq::detail
