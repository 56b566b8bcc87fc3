// An on-off source whose bursts have a length, and a count Y in each slot, drawn from laws. With I = 1 in a
// burst, the covariance at a lag l > 0 is E[Y]^2 Cov[I_0, I_l].

#include "burstq/on_off.hpp"

#include "arrivals/basics/covariances.hpp"
#include "arrivals/basics/lumping.hpp"
#include "arrivals/on_off/alternating.hpp"
#include "burstq/dbmap.hpp"
#include "distributions/model.hpp"

namespace burstq {
namespace {

using namespace detail;

// With no more stages than this, powers of the phase chain reach any lag at once.
constexpr Int few_stages = 32;

class OnOffGenerator final : public CountGenerator {
 public:
  OnOffGenerator(Distribution length, Distribution size, double start, Int left)
      : length_(std::move(length)), size_(std::move(size)), start_(start), left_(left) {}

  Int next(Random& random) override {
    if (left_ == 0) {
      if (random.uniform() < start_) left_ = length_.draw(random);
      return 0;
    }
    --left_;
    return size_.draw(random);
  }

 private:
  Distribution length_;
  Distribution size_;
  double start_;
  Int left_;  // the slots of a burst that come before the next empty one
};

class OnOff final : public AlternatingRenewal {
 public:
  OnOff(double mean_off, const Distribution& length, const Distribution& size)
      : AlternatingRenewal(mean_off, length, size), size_(size) {}

  Vector acf(const std::vector<Int>& lags) const override;
  Vector variance_rate(const Vector& windows) const override;

  std::unique_ptr<CountGenerator> generator(Random& random) const override {
    const Int left = random.uniform() < busy_share() ? lengths()->draw_residual(0, random) : 0;
    return std::make_unique<OnOffGenerator>(lengths()->law(), size_, silence().end, left);
  }

  Dbmap as_dbmap(Int most) const override { return with_sizes(size_, most); }
  DbmapSize dbmap_size() const override {
    return {real(lengths()->stages() + 1), truncation_count(size_) + 1};
  }
  Regeneration regeneration() const override;

 private:
  Dbmap with_sizes(const Distribution& size, Int most) const;

  bool has_few_stages() const {
    return (lengths()->is_bounded() || lengths()->is_geometric()) && lengths()->stages() <= few_stages;
  }
  /// The process that is 1 in a burst, and its covariances. Sizes only scale these, beyond lag 0.
  Dbmap activity() const { return with_sizes(Distribution(1), 1); }
  Covariances activity_covariances() const {
    return [this](Int count) {
      Vector covariances = renewal_excess(count);
      scale(covariances.data(), empty_share(), count);
      return covariances;
    };
  }

  Distribution size_;
};

Vector OnOff::acf(const std::vector<Int>& lags) const {
  const double variance = busy_share() * empty_share();
  Vector values = has_few_stages() ? activity().acf(lags) : acf_from(activity_covariances(), variance, lags);
  const double share = variance * size_.mean() * size_.mean() / marginal().var();
  for (Int i = 0; i < length(lags); ++i) values[i] = lags[i] == 0 ? 1 : share * values[i];
  return values;
}

Vector OnOff::variance_rate(const Vector& windows) const {
  const double square = size_.mean() * size_.mean();
  const double limit =
      renewal_variance(empty_share() * empty_share() * square * lengths()->law().var()) / square;
  Vector values = has_few_stages() ? activity().variance_rate(windows)
                                   : variance_rate_from(activity_covariances(), busy_share() * empty_share(),
                                                        limit, windows);
  for (double& value : values) value = square * value + busy_share() * size_.var();
  return values;
}

/// Phase 0 is silent, and phase 1 + a is a burst of age a.
Dbmap OnOff::with_sizes(const Distribution& size, Int most) const {
  const Int stages = lengths()->stages();
  check_dbmap_size(real(stages + 1), std::min(size.support().second, real(most)) + 1);
  const auto [counts, probabilities] = clipped_atoms(size, 0, most);
  Blocks blocks(counts.back() + 1, Matrix(stages + 1, stages + 1));
  blocks[0](0, 0) = silence().survive;
  blocks[0](0, 1) = silence().end;
  for (Int age = 0; age < stages; ++age) {
    const auto [survive, end] = lengths()->hazard(age);
    for (Int i = 0; i < length(counts); ++i) {
      blocks[counts[i]](1 + age, 0) = probabilities[i] * end;
      blocks[counts[i]](1 + age, std::min(2 + age, stages)) = probabilities[i] * survive;
    }
  }
  return Dbmap(std::move(blocks));
}

Regeneration OnOff::regeneration() const {
  const BinomialMoments later = binomial_moments(lengths()->law(), 1);
  const BinomialMoments extra = binomial_moments(size_, 1);
  // A burst of T slots leaves R = T - 1, ..., 0 of them, and each of those brings its own surplus.
  const double slots = bursts_per_slot() * (later.first + later.second);
  const double slot_pairs = bursts_per_slot() * (later.second + later.third);

  BurstSums bursts;
  bursts.by_slot = {busy_share(),
                    slots,
                    extra.first * slots,
                    slot_pairs,
                    extra.first * (2 * slot_pairs + slots),
                    extra.second * slots + extra.first * extra.first * slot_pairs,
                    extra.first * (slot_pairs + slots)};
  bursts.by_surplus.add(bursts.by_slot, extra.first);
  bursts.by_pairs.add(bursts.by_slot, extra.first + extra.second);
  bursts.triples = busy_share() * (extra.second + extra.third);
  bursts.empty = empty_share();
  Regeneration described = burst_regeneration(bursts);
  described.doubt = std::max(later.relative_error, extra.relative_error);
  return described;
}

}  // namespace

std::shared_ptr<SlottedArrivals> on_off(double mean_off, const Distribution& length,
                                        const Distribution& size) {
  return std::make_shared<OnOff>(mean_off, length, size);
}

}  // namespace burstq
