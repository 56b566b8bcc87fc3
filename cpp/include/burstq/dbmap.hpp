#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/matrix.hpp"
#include "burstq/slotted_arrivals.hpp"

namespace burstq {

/// A discrete-time batch Markovian arrival process: in a slot, the phase goes from i to j and k packets
/// arrive with probability blocks[k](i, j). The phases must have one closed class.
class Dbmap final : public SlottedArrivals {
 public:
  /// Rounded rows are repaired.
  explicit Dbmap(std::vector<Matrix> blocks);
  /// Stays OFF (phase 0) and ON (phase 1) for geometric times, and sends a packet with probability `rate`
  /// when ON.
  static Dbmap on_off(double rate, double mean_on, double mean_off);

  const std::vector<Matrix>& blocks() const { return *blocks_; }
  std::int64_t phases() const { return blocks().front().rows(); }
  /// The stationary law of the phase.
  const std::vector<double>& stationary() const { return stationary_; }

  Distribution marginal() const override { return marginal_; }
  std::vector<double> acf(const std::vector<std::int64_t>& lags) const override;
  std::vector<double> variance_rate(const std::vector<double>& windows) const override;
  std::unique_ptr<CountGenerator> generator(Random& random) const override;
  std::unique_ptr<CountGenerator> generator_of_copies(std::int64_t copies, Random& random) const override;
  bool is_independent() const override { return phases() == 1; }
  /// Leaves out the transient phases too.
  Dbmap as_dbmap(std::int64_t most) const override;
  DbmapSize dbmap_size() const override;
  Regeneration regeneration() const override;
  double sustained_count() const override;
  bool has_quick_marginal() const override { return true; }
  const Dbmap* markov_chain() const override { return this; }

 private:
  std::shared_ptr<const std::vector<Matrix>> blocks_;
  std::vector<double> stationary_;
  Distribution marginal_;
};

}  // namespace burstq
