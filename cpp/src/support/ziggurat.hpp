#pragma once

// Draws from the density e^-x by the ziggurat method (Marsaglia and Tsang, 2000).

#include <array>

#include "support/portable_math.hpp"

namespace burstq::detail {

/// Exponential variables of mean 1, by Marsaglia and Tsang's ziggurat: the density is covered by layers of
/// equal area, and 98% of the draws need only a multiplication.
class Ziggurat {
 public:
  static const Ziggurat& shared() {
    static const Ziggurat tables;
    return tables;
  }

  double draw(Random& random) const {
    for (;;) {
      const std::uint64_t bits = random.bits();
      const std::uint64_t layer = bits % layers;
      const double x = static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53 * widths_[layer];
      if (x < widths_[layer + 1]) return x;
      if (layer == 0) return widths_[1] + portable::exponential(random);
      const double height = heights_[layer] + random.uniform() * (heights_[layer + 1] - heights_[layer]);
      if (portable::log_of_normal(height) < -x) return x;
    }
  }

 private:
  static constexpr int layers = 256;

  Ziggurat() {
    // Where the tail must start for the last layer to end at the peak. The lowest layer takes in that tail.
    widths_[1] = 7.69711747013104972;
    widths_[0] = widths_[1] + 1;
    heights_[1] = portable::exp(-widths_[1]);
    for (int i = 2; i < layers; ++i) {
      heights_[i] = heights_[i - 1] + widths_[0] * heights_[1] / widths_[i - 1];
      widths_[i] = -portable::log(heights_[i]);
    }
    heights_[layers] = 1;
  }

  std::array<double, layers + 1> widths_{};
  std::array<double, layers + 1> heights_{};  // of the foot of each layer
};

}  // namespace burstq::detail
