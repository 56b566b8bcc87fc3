#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "burstq/slotted_arrivals.hpp"

namespace burstq {

/// The sum of independent sources. Its descriptors and its samples never need the product of their phases.
class Superposition final : public SlottedArrivals {
 public:
  struct Part {
    std::shared_ptr<const SlottedArrivals> source;
    std::int64_t copies = 1;
  };

  explicit Superposition(std::vector<Part> parts);
  const std::vector<Part>& parts() const { return parts_; }

  Distribution marginal() const override { return marginal_; }
  std::vector<double> acf(const std::vector<std::int64_t>& lags) const override;
  std::vector<double> variance_rate(const std::vector<double>& windows) const override;
  std::unique_ptr<CountGenerator> generator(Random& random) const override;
  bool is_independent() const override;
  bool has_finite_memory() const override;
  /// Copies are lumped by the number in each phase, so n copies of two phases have n + 1.
  Dbmap as_dbmap(std::int64_t most) const override;
  DbmapSize dbmap_size() const override;
  Regeneration regeneration() const override;
  std::vector<Source> sources() const override;
  std::pair<double, double> count_range() const override;
  double sustained_count() const override;
  double long_run_variance() const override;

 private:
  std::vector<Part> parts_;
  Distribution marginal_;
};

}  // namespace burstq
