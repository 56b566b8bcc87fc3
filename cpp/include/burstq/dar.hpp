#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/slotted_arrivals.hpp"

namespace burstq {

/// Discrete autoregressive counts, DAR(p). With probability beta * lags[i] a slot repeats the count of i + 1
/// slots before; otherwise it draws afresh from the marginal law.
class Dar final : public SlottedArrivals {
 public:
  Dar(Distribution marginal, double beta, std::vector<double> lags = {1});

  double beta() const { return beta_; }
  /// The weights, summing to 1, without trailing zeros.
  const std::vector<double>& lags() const { return lags_; }
  /// 1 for DAR(1), and for independent counts.
  std::int64_t order() const { return beta_ == 0 ? 1 : static_cast<std::int64_t>(lags_.size()); }

  Distribution marginal() const override { return marginal_; }
  std::vector<double> acf(const std::vector<std::int64_t>& lags) const override;
  std::vector<double> variance_rate(const std::vector<double>& windows) const override;
  std::unique_ptr<CountGenerator> generator(Random& random) const override;
  bool is_independent() const override { return beta_ == 0; }
  bool has_finite_memory() const override;
  /// Has a phase for each list of the last p counts.
  Dbmap as_dbmap(std::int64_t most) const override;
  DbmapSize dbmap_size() const override;
  Regeneration regeneration() const override;
  double sustained_count() const override { return count_range().second; }
  double long_run_variance() const override;
  bool has_quick_marginal() const override { return true; }
  std::optional<double> repeat_probability() const override;

 private:
  Distribution marginal_;
  double beta_;
  std::vector<double> lags_;
};

/// The sample autocorrelation of a series at lags 0 to `last_lag`. A constant series has none beyond lag 0.
std::vector<double> sample_acf(const std::vector<std::int64_t>& counts, std::int64_t last_lag);

}  // namespace burstq
