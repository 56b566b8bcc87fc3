// The least size that meets a target which every larger size meets too: strides that double from a guess, and
// then bisection (Bentley and Yao's unbounded search).

#pragma once

#include <algorithm>
#include <optional>

#include "support/bracket.hpp"

namespace burstq::detail {

/// The least size from `least` to `most` at which `meets(size)` is true, or nothing. A right guess below 128
/// costs two calls, and any other about twice the logarithm of its error. With a `precision`, the answer
/// meets the target and is within that share of the least.
template <class Test>
std::optional<Int> least_size(Int least, Int most, Int guess, Test&& meets, double precision = 0) {
  if (least > most) return std::nullopt;
  guess = std::clamp(guess, least, most);
  Int stride = 0;
  const auto next = [&](const Bracket& bracket) -> std::optional<Int> {
    if (stride == 0) {
      stride = std::max<Int>(guess / 64, 1);
      return guess;
    }
    const Int step = std::min(stride, bracket.width());
    stride = 2 * step;
    if (bracket.high > most) return bracket.low + step;
    if (real(bracket.width()) <= precision * real(bracket.high)) return std::nullopt;
    return std::max(bracket.high - step, bracket.middle());
  };
  const Int found = narrowed({least - 1, most + 1}, meets, next).high;
  return found > most ? std::nullopt : std::optional(found);
}

}  // namespace burstq::detail
