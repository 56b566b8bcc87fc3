// The loop of every search for the whole number at which a test turns true. Searches differ only in which
// number they try next.

#pragma once

#include <algorithm>
#include <optional>

#include "support/numbers.hpp"

namespace burstq::detail {

/// A test is false at `low` and true at `high`, or is taken to be.
struct Bracket {
  Int low;
  Int high;

  Int width() const { return high - low; }
  Int middle() const { return low + width() / 2; }
};

/// Tries `next(bracket)`, held strictly inside the bracket, until the ends are neighbours or `next` gives
/// nothing. The test is asked of no number twice, and never of the first ends.
template <class Test, class Next>
Bracket narrowed(Bracket bracket, Test&& holds, Next&& next) {
  while (bracket.width() > 1) {
    const std::optional<Int> proposed = next(bracket);
    if (!proposed) break;
    const Int n = std::clamp(*proposed, bracket.low + 1, bracket.high - 1);
    (holds(n) ? bracket.high : bracket.low) = n;
  }
  return bracket;
}

}  // namespace burstq::detail
