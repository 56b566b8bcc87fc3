#include "numerics/fft.hpp"

#include <algorithm>
#include <unsupported/Eigen/FFT>

#include "support/interrupt.hpp"

namespace burstq::detail {

Int fast_fft_length(Int least) {
  // Eigen's real transform wants a multiple of 4, and is slow on factors other than 2, 3 and 5.
  Int best = 0;
  for (const Int odd : {1, 3, 5, 9, 15, 25, 45}) {
    Int size = 8 * odd;
    while (size < least) size *= 2;
    best = best == 0 ? size : std::min(best, size);
  }
  return best;
}

struct RealFft::Plan {
  Eigen::FFT<double> fft{{}, Eigen::FFT<double>::HalfSpectrum};
};

RealFft::RealFft(Int size) : size_(size), plan_(std::make_unique<Plan>()) {}
RealFft::~RealFft() = default;

void RealFft::forward(const std::vector<double>& coefficients, Spectrum& values) {
  check_interrupt();
  values.resize(size_ / 2 + 1);
  plan_->fft.fwd(values.data(), coefficients.data(), size_);
}

void RealFft::inverse(const Spectrum& values, std::vector<double>& coefficients) {
  check_interrupt();
  coefficients.resize(size_);
  plan_->fft.inv(coefficients.data(), values.data(), size_);
}

}  // namespace burstq::detail
