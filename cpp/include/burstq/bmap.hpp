#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "burstq/distribution.hpp"
#include "burstq/matrix.hpp"
#include "burstq/random.hpp"

namespace burstq {

/// A batch Markovian arrival process, in continuous time. D_k(i, j) is the rate of moves from phase i to
/// phase j that bring k packets. Immutable, and safe to share between threads.
class Bmap {
 public:
  using Blocks = std::map<std::int64_t, Matrix>;

  /// D_k by k. A rounded row is repaired on the diagonal of D_0.
  explicit Bmap(Blocks blocks);
  /// Batches at the given rate, with independent sizes.
  static Bmap poisson(double rate, const Distribution& batch = Distribution(1));
  /// Single packets at rates[i] while a chain with this generator is in phase i.
  static Bmap mmpp(Matrix generator, const std::vector<double>& rates);
  /// Independent sources together. The phase of the last source changes fastest in the numbering.
  static Bmap superpose(const std::vector<Bmap>& sources);
  /// n independent copies. A phase is the number of copies in each of our phases, from (n, 0, ...) down.
  Bmap copies(std::int64_t n) const;

  /// D_0 and the other blocks that are not zero.
  const Blocks& blocks() const { return blocks_; }
  std::int64_t phases() const { return generator_.rows(); }
  std::int64_t largest_batch() const { return blocks_.rbegin()->first; }
  /// D, the sum of the blocks.
  const Matrix& generator() const { return generator_; }
  /// The share of the time spent in each phase.
  const std::vector<double>& stationary() const { return stationary_; }

  /// Packets in a unit of time.
  double rate() const { return rate_; }
  double batch_rate() const { return batch_rate_; }
  double mean_batch() const { return rate_ / batch_rate_; }
  /// The variance of the gap between batches.
  double interarrival_var() const;
  /// The autocorrelation of those gaps at each lag.
  std::vector<double> acf(const std::vector<std::int64_t>& lags) const;
  /// For each t, the variance of the packets in a time t over their mean. A window may be 0 or infinite.
  std::vector<double> idc(const std::vector<double>& windows) const;
  /// For k = 0, ..., n: the probability of k packets in a time t and of phase j then, from phase i.
  std::vector<Matrix> counting_probabilities(double t, std::int64_t n) const;

  /// The arrival times of n packets, in the steady state from time 0. A batch repeats its time.
  std::vector<double> sample(std::int64_t n, Random& random) const;

 private:
  Blocks blocks_;
  Matrix generator_;
  std::vector<double> stationary_;
  double rate_ = 0;
  double batch_rate_ = 0;
};

struct Batch {
  double gap = 0;  ///< since the batch before, or since time 0
  std::int64_t size = 0;
};

/// Gives the batches of a BMAP one at a time, in the steady state from time 0.
class BmapGenerator {
 public:
  BmapGenerator(const Bmap& process, Random& random);
  Batch next(Random& random);
  /// The phase just after the last batch.
  std::int64_t phase() const { return phase_; }

 private:
  struct Move {
    double threshold;  // the rate of this move and of those before it
    std::int64_t phase;
    std::int64_t size;
  };

  std::vector<std::vector<Move>> moves_;  // out of each phase
  std::int64_t phase_ = 0;
};

}  // namespace burstq
