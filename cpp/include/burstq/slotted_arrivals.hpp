#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "burstq/distribution.hpp"
#include "burstq/random.hpp"
#include "burstq/regeneration.hpp"

namespace burstq {

class Dbmap;

/// Gives the counts of a process one slot at a time, in the steady state from the first.
class CountGenerator {
 public:
  virtual ~CountGenerator() = default;
  virtual std::int64_t next(Random& random) = 0;
};

/// Roughly how large a D-BMAP is. Either number may be infinite.
struct DbmapSize {
  double phases = 1;
  double blocks = 1;
};

/// A stationary series of counts, one for each slot. Immutable, and safe to share between threads.
class SlottedArrivals {
 public:
  virtual ~SlottedArrivals() = default;

  /// The law of one slot's count.
  virtual Distribution marginal() const = 0;
  double rate() const { return marginal().mean(); }
  /// The autocorrelation of the counts at each lag.
  virtual std::vector<double> acf(const std::vector<std::int64_t>& lags) const = 0;
  /// For each t, the variance of the count in t slots, divided by t. A window may be infinite.
  virtual std::vector<double> variance_rate(const std::vector<double>& windows) const = 0;

  virtual std::unique_ptr<CountGenerator> generator(Random& random) const = 0;
  /// For the sum of independent copies. Unless a process knows better, it runs each of them.
  virtual std::unique_ptr<CountGenerator> generator_of_copies(std::int64_t copies, Random& random) const;
  std::vector<std::int64_t> sample(std::int64_t slots, Random& random) const;

  /// Whether the counts of different slots are independent by construction.
  virtual bool is_independent() const = 0;
  /// Whether finitely many phases hold all that the process remembers.
  virtual bool has_finite_memory() const { return true; }
  /// The same counts as a D-BMAP, but with those above `most` held at `most`. Throws UnsupportedModelError if
  /// there is none, and LimitError if it is too large.
  virtual Dbmap as_dbmap(std::int64_t most) const = 0;
  /// A quick guess at what as_dbmap gives the block solver. Throws UnsupportedModelError if there is none.
  virtual DbmapSize dbmap_size() const { return {}; }

  /// The description for solve_moments. Throws UnsupportedModelError, with the reason, unless the process is
  /// zero-regenerative.
  virtual Regeneration regeneration() const;

  // The rest lets solvers, sizing and simulation take short cuts. Each default is safe for any process.

  /// Independent copies of a process, which lives as long as the one that lists it.
  struct Source {
    const SlottedArrivals* process;
    std::int64_t copies;
  };
  /// The independent sources whose counts add up to these. One that is no sum lists itself.
  virtual std::vector<Source> sources() const { return {{this, 1}}; }
  /// The least and the greatest count. Either may be infinite.
  virtual std::pair<double, double> count_range() const { return marginal().support(); }
  /// A count that can be reached in every slot for any length of time; not always the greatest such.
  virtual double sustained_count() const { return count_range().first; }
  /// The variance of the count in a long window, divided by its length.
  virtual double long_run_variance() const;
  /// Whether the probabilities of marginal() cost little.
  virtual bool has_quick_marginal() const { return false; }
  /// For a DAR(1), the probability that a slot repeats the last count.
  virtual std::optional<double> repeat_probability() const { return std::nullopt; }
  /// The phases and their moves, for a process that is given by them. Null for any other.
  virtual const Dbmap* markov_chain() const { return nullptr; }
  /// One process with the counts of so many independent copies and fewer phases than their sum, or null. It
  /// may leave out counts that are rarer than 1e-300.
  virtual std::shared_ptr<const SlottedArrivals> merged_copies(std::int64_t /*copies*/) const {
    return nullptr;
  }
};

}  // namespace burstq
