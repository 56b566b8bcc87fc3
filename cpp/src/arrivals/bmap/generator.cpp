// Draws the batches of a BMAP by its jump chain: phase i lasts an exponential time of rate -D_0(i, i), and
// then moves to j with a batch of b in proportion to D_b(i, j).

#include <algorithm>

#include "burstq/bmap.hpp"
#include "distributions/model.hpp"
#include "support/limits.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

BmapGenerator::BmapGenerator(const Bmap& process, Random& random) : moves_(process.phases()) {
  for (const auto& [size, block] : process.blocks()) {
    for (Int i = 0; i < process.phases(); ++i) {
      for (Int j = 0; j < process.phases(); ++j) {
        const double before = moves_[i].empty() ? 0 : moves_[i].back().threshold;
        if (block(i, j) > 0) moves_[i].push_back({before + block(i, j), j, size});
      }
    }
  }
  constexpr double most_moves_a_batch = 1e7;
  double moves_a_batch = 0;
  for (Int i = 0; i < process.phases(); ++i) {
    moves_a_batch -= process.stationary()[i] * process.blocks().at(0)(i, i) / process.batch_rate();
  }
  if (moves_a_batch > most_moves_a_batch) {
    throw LimitError(text("The phase changes ", brief(moves_a_batch),
                          " times for each batch, and the limit of a draw is ", most_moves_a_batch,
                          ". Merge the fast phases into one with their mean rates."));
  }
  double level = random.uniform();
  while (phase_ + 1 < process.phases() && (level -= process.stationary()[phase_]) > 0) ++phase_;
}

Batch BmapGenerator::next(Random& random) {
  Batch batch;
  for (Int pass = 1; batch.size == 0; ++pass) {
    check_interrupt(pass);
    const std::vector<Move>& moves = moves_[phase_];
    const double rate = moves.back().threshold;
    batch.gap += portable::exponential(random) / rate;
    const double level = moves.size() > 1 ? random.uniform() * rate : 0;
    const Move& move = *std::partition_point(moves.begin(), moves.end() - 1,
                                             [&](const Move& each) { return each.threshold <= level; });
    phase_ = move.phase;
    batch.size = move.size;
  }
  return batch;
}

std::vector<double> Bmap::sample(Int n, Random& random) const {
  check_sample_size(n);
  BmapGenerator generator(*this, random);
  std::vector<double> times;
  times.reserve(n);
  Sum clock;
  for (Int pass = 0; length(times) < n; ++pass) {
    if (pass % 256 == 0) check_interrupt();
    const Batch batch = generator.next(random);
    times.insert(times.end(), std::min(batch.size, n - length(times)), (clock += batch.gap).value());
  }
  return times;
}

}  // namespace burstq
