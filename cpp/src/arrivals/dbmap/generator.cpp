// Draws the counts of a D-BMAP. Many copies move together: those in each phase are shared among its moves by
// a multinomial draw, taken as successive binomial ones (Devroye, 1986).

#include <algorithm>
#include <cmath>
#include <numeric>

#include "burstq/dbmap.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"
#include "support/portable_math.hpp"

namespace burstq {
namespace {

using namespace detail;

// Fewer copies than this are quicker one by one.
constexpr Int least_copies_together = 12;

/// log(n!) less Stirling's formula for it, from n = 1.
double stirling_error(Int n) {
  constexpr Int listed = 20;
  static const std::vector<double> first = [] {
    std::vector<double> errors(listed);
    double factorial = 1;
    for (Int k = 1; k < listed; ++k) {
      factorial *= real(k);
      errors[k] =
          portable::log(factorial / std::sqrt(2 * pi * real(k))) - real(k) * (portable::log(real(k)) - 1);
    }
    return errors;
  }();
  if (n < listed) return first[n];
  const double x = 1 / (real(n) * real(n));
  return (1.0 / 12 - x * (1.0 / 360 - x * (1.0 / 1260 - x / 1680))) / real(n);
}

/// The probability of the mode, in a form in which no large logarithms cancel.
double binomial_peak(Int n, Int mode, double p) {
  if (mode == 0) return portable::exp(real(n) * portable::log1p(-p));
  if (mode == n) return portable::pow(p, real(n));
  const double hits = real(mode), misses = real(n - mode), surplus = hits - real(n) * p;
  const double exponent = stirling_error(n) - stirling_error(mode) - stirling_error(n - mode) -
                          hits * portable::log1p(surplus / (real(n) * p)) -
                          misses * portable::log1p(-surplus / (real(n) * (1 - p)));
  return portable::exp(exponent) * std::sqrt(real(n) / (2 * pi * hits * misses));
}

/// The successes in n trials, by inversion outwards from the mode: about sqrt(n p (1-p)) steps.
Int draw_binomial(Int n, double p, Random& random) {
  if (p >= 1) return n;
  const auto mode = std::min(n, static_cast<Int>(real(n + 1) * p));
  const double peak = binomial_peak(n, mode, p);
  const double odds = p / (1 - p);
  // Rounding can leave a sliver of probability over; a draw that lands there is made again.
  for (;;) {
    double left = random.uniform() - peak;
    if (left <= 0) return mode;
    double above = peak;
    double below = peak;
    for (Int step = 1; above + below > epsilon * epsilon; ++step) {
      above *= odds * real(std::max<Int>(n - mode - step + 1, 0)) / real(mode + step);
      left -= above;
      if (left <= 0) return mode + step;
      below *= real(std::max<Int>(mode - step + 1, 0)) / (odds * real(n - mode + step));
      left -= below;
      if (left <= 0) return mode - step;
    }
  }
}

struct Move {
  Int count;
  Int phase;
  double probability;
  double from_here;  // that of this move and of the later ones
};

/// The likeliest first.
std::vector<Move> ordered(std::vector<Move> moves) {
  moves.erase(
      std::remove_if(moves.begin(), moves.end(), [](const Move& move) { return move.probability == 0; }),
      moves.end());
  std::stable_sort(moves.begin(), moves.end(),
                   [](const Move& a, const Move& b) { return a.probability > b.probability; });
  double total = 0;
  for (auto move = moves.rbegin(); move != moves.rend(); ++move) move->from_here = total += move->probability;
  return moves;
}

/// The moves out of each phase, and last those into the steady state.
std::vector<std::vector<Move>> moves_of(const Dbmap& process) {
  const Int phases = process.phases();
  std::vector<std::vector<Move>> all(phases + 1);
  for (Int i = 0; i < phases; ++i) {
    for (Int k = 0; k < length(process.blocks()); ++k) {
      for (Int j = 0; j < phases; ++j) all[i].push_back({k, j, process.blocks()[k](i, j), 0});
    }
    all[i] = ordered(std::move(all[i]));
    all[phases].push_back({0, i, process.stationary()[i], 0});
  }
  all[phases] = ordered(std::move(all[phases]));
  return all;
}

class OneSource final : public CountGenerator {
 public:
  OneSource(const Dbmap& process, Random& random) : moves_(moves_of(process)), phase_(process.phases()) {
    next(random);
  }

  Int next(Random& random) override {
    const std::vector<Move>& moves = moves_[phase_];
    const double level = random.uniform();
    const Move& move = *std::prev(std::partition_point(
        moves.begin() + 1, moves.end(), [&](const Move& later) { return later.from_here > level; }));
    phase_ = move.phase;
    return move.count;
  }

 private:
  std::vector<std::vector<Move>> moves_;
  Int phase_;
};

/// Follows only how many copies are in each phase, and shares them out among the moves.
class ManySources final : public CountGenerator {
 public:
  ManySources(const Dbmap& process, Int copies, Random& random)
      : moves_(moves_of(process)), in_phase_(moves_.size()), moved_(moves_.size()) {
    in_phase_.back() = copies;
    next(random);
  }

  Int next(Random& random) override {
    if (++slots_ % 256 == 0) check_interrupt();
    Int total = 0;
    for (Int i = 0; i < length(moves_); ++i) {
      for (auto move = moves_[i].begin(); in_phase_[i] > 0; ++move) {
        // Counts those that pass this move by, whose share may be too small to take from 1.
        const double later = std::next(move) == moves_[i].end() ? 0 : std::next(move)->from_here;
        const Int taking =
            in_phase_[i] - (later > 0 ? draw_binomial(in_phase_[i], later / move->from_here, random) : 0);
        in_phase_[i] -= taking;
        moved_[move->phase] += taking;
        total += taking * move->count;
      }
    }
    in_phase_.swap(moved_);
    return total;
  }

 private:
  std::vector<std::vector<Move>> moves_;
  std::vector<Int> in_phase_;
  std::vector<Int> moved_;
  Int slots_ = 0;
};

}  // namespace

std::unique_ptr<CountGenerator> Dbmap::generator(Random& random) const {
  return std::make_unique<OneSource>(*this, random);
}

std::unique_ptr<CountGenerator> Dbmap::generator_of_copies(Int copies, Random& random) const {
  if (copies < least_copies_together) return SlottedArrivals::generator_of_copies(copies, random);
  return std::make_unique<ManySources>(*this, copies, random);
}

}  // namespace burstq
