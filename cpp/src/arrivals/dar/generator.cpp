// Draws the counts of a DAR(p). It starts exactly in the steady state, by following the first p counts back
// to the fresh draws that they copy.

#include <algorithm>
#include <map>
#include <numeric>

#include "burstq/dar.hpp"
#include "distributions/model.hpp"
#include "support/interrupt.hpp"

namespace burstq {
namespace {

using namespace detail;

class DarGenerator final : public CountGenerator {
 public:
  DarGenerator(Dar process, Random& random);
  Int next(Random& random) override;

 private:
  /// How far back to copy from, or 0 for a fresh draw.
  Int draw_lag(Random& random) const;

  Dar process_;
  Distribution marginal_ = process_.marginal();
  std::vector<double> thresholds_;  // beta times the running sums of the weights
  std::vector<Int> recent_;         // a ring, whose oldest entry is at oldest_
  Int oldest_ = 0;
};

DarGenerator::DarGenerator(Dar process, Random& random)
    : process_(std::move(process)), recent_(process_.lags().size()) {
  Int spacing = 0;
  double running = 0;
  for (const double weight : process_.lags()) {
    thresholds_.push_back(process_.beta() * (running += weight));
    if (weight > 0) spacing = std::gcd(spacing, length(thresholds_));
  }
  thresholds_.back() = process_.beta();

  // The last p counts are correlated, and no warm-up is long enough for every beta. So follow each back
  // through the slots that it was copied from, to a fresh draw; those that meet on the way are equal.
  for (Int residue = 0; residue < spacing; ++residue) {
    std::map<Int, std::vector<Int>> copies;  // by slot, the entries of recent_ that equal its count
    for (Int i = residue; i < length(recent_); i += spacing) copies[i] = {i};
    for (Int pass = 1; !copies.empty(); ++pass) {
      check_interrupt(pass);
      auto latest = copies.extract(std::prev(copies.end()));
      if (const Int lag = copies.empty() ? 0 : draw_lag(random); lag > 0) {
        std::vector<Int>& joined = copies[latest.key() - lag];
        if (joined.size() < latest.mapped().size()) joined.swap(latest.mapped());
        joined.insert(joined.end(), latest.mapped().begin(), latest.mapped().end());
      } else {
        const Int count = marginal_.draw(random);
        for (const Int i : latest.mapped()) recent_[i] = count;
      }
    }
  }
}

Int DarGenerator::draw_lag(Random& random) const {
  const double u = random.uniform();
  if (u >= process_.beta()) return 0;
  return std::upper_bound(thresholds_.begin(), thresholds_.end(), u) - thresholds_.begin() + 1;
}

Int DarGenerator::next(Random& random) {
  const Int order = length(recent_);
  const Int lag = draw_lag(random);
  const Int count = lag == 0 ? marginal_.draw(random) : recent_[oldest_ - lag + (lag > oldest_ ? order : 0)];
  recent_[oldest_] = count;
  if (++oldest_ == order) oldest_ = 0;
  return count;
}

}  // namespace

std::unique_ptr<CountGenerator> Dar::generator(Random& random) const {
  return std::make_unique<DarGenerator>(*this, random);
}

}  // namespace burstq
