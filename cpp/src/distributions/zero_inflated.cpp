// A zero-inflated law, with the pgf (off + on G(z)) / (off + on): the count in a slot of an on-off source.

#include "distributions/zero_inflated.hpp"

#include "distributions/model.hpp"

namespace burstq::detail {
namespace {

class ZeroInflated final : public DistributionModel {
 public:
  ZeroInflated(Distribution law, double on, double off)
      : law_(std::move(law)), on_(on / (on + off)), off_(off / (on + off)) {}

  double pmf(Int n) const override { return n == 0 ? off_ : on_ * law_.pmf(n); }
  double cdf(Int n) const override { return n < 0 ? 0 : sf(n) < 0.5 ? 1 - sf(n) : off_ + on_ * law_.cdf(n); }
  double sf(Int n) const override { return n < 0 ? 1 : on_ * law_.sf(n); }
  double excess(Int n) const override { return n < 0 ? mean() - real(n) : on_ * law_.model().excess(n); }
  std::pair<double, double> support() const override { return {0, law_.support().second}; }
  double moment(int order) const override { return on_ * law_.moment(order); }
  double var() const override { return on_ * (law_.var() + off_ * law_.mean() * law_.mean()); }
  Int draw(Random& random) const override { return random.uniform() < on_ ? law_.draw(random) : 0; }
  std::complex<double> pgf(std::complex<double> z) const override { return off_ + on_ * law_.pgf(z); }
  double floor() const override { return on_ * law_.model().floor(); }

  std::optional<Tail> tail() const override {
    std::optional<Tail> tail = law_.tail();
    if (tail) tail->constant *= on_;
    return tail;
  }

 private:
  Distribution law_;
  double on_;
  double off_;
};

}  // namespace

Distribution zero_inflated(const Distribution& law, double on, double off) {
  if (law.support().second == infinity) return Distribution(std::make_shared<ZeroInflated>(law, on, off));
  // A table can be saved, and its values may lie far apart.
  const auto [values, probabilities] = law.model().atoms(1, largest_count);
  Table table;
  table.values = {0};
  table.values.insert(table.values.end(), values.begin(), values.end());
  table.weights = {off};
  for (const double probability : probabilities) table.weights.push_back(on * probability);
  return Distribution(std::move(table));
}

}  // namespace burstq::detail
