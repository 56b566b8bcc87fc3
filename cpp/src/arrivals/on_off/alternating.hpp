#pragma once

// What the on-off sources share: geometric silences between independent bursts.

#include "arrivals/basics/lengths.hpp"
#include "arrivals/regeneration/sums.hpp"
#include "burstq/slotted_arrivals.hpp"

namespace burstq::detail {

class AlternatingRenewal : public SlottedArrivals {
 public:
  Distribution marginal() const final { return marginal_; }
  bool is_independent() const final { return false; }
  bool has_quick_marginal() const final { return true; }

 protected:
  /// `size` is the law of the count in a slot of a burst, 1 or more.
  AlternatingRenewal(double mean_off, const Distribution& length, const Distribution& size);

  /// The hazard of a silence, at any age.
  Hazard silence() const { return {(mean_off_ - 1) / mean_off_, 1 / mean_off_}; }
  double bursts_per_slot() const { return 1 / (mean_off_ + lengths_->law().mean()); }
  double empty_share() const { return mean_off_ * bursts_per_slot(); }
  double busy_share() const { return lengths_->law().mean() * bursts_per_slot(); }
  const std::shared_ptr<const Lengths>& lengths() const { return lengths_; }

  /// P(slot l is empty | slot 0 is) - P(a slot is empty), for l below `count`.
  Vector renewal_excess(Int count) const;
  /// The variance rate over an infinite window, given the variance of a burst's packets less rate * length.
  double renewal_variance(double imbalance) const;

 private:
  double mean_off_;
  std::shared_ptr<const Lengths> lengths_;
  Distribution marginal_;
};

}  // namespace burstq::detail
