#pragma once

#include <array>
#include <cstdint>

namespace burstq {

/// A seeded stream of random numbers, the same on every platform: Blackman and Vigna's xoshiro256++.
class Random {
 public:
  explicit Random(std::uint64_t seed) {
    // SplitMix64 spreads the seed, so that neighbouring seeds give unrelated streams.
    for (std::uint64_t& word : state_) {
      word = seed += 0x9E3779B97F4A7C15U;
      word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9U;
      word = (word ^ (word >> 27)) * 0x94D049BB133111EBU;
      word ^= word >> 31;
    }
  }

  std::uint64_t bits() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 45);
    return result;
  }

  /// Uniform strictly between 0 and 1, so that its logarithm is finite.
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

 private:
  static std::uint64_t rotate(std::uint64_t word, int by) { return (word << by) | (word >> (64 - by)); }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace burstq
