// A result's distribution that is tabulated only when a question needs more than the figures known at once.

#include "distributions/deferred.hpp"

#include <cmath>

#include "distributions/model.hpp"
#include "support/lazy.hpp"

namespace burstq::detail {
namespace {

class DeferredModel final : public DistributionModel {
 public:
  DeferredModel(std::function<Distribution()> build, Known known)
      : distribution_(std::move(build)), known_(std::move(known)) {}

  double mean() const override { return known_.mean ? *known_.mean : built().mean(); }
  double var() const override { return known_.var ? *known_.var : built().var(); }
  std::optional<Tail> tail() const override {
    if (known_.tail) return known_.tail;
    return known_.find_tail ? known_.find_tail() : built().tail();
  }
  std::complex<double> pgf(std::complex<double> z) const override {
    const auto value = known_.pgf ? known_.pgf(z) : std::nullopt;
    return value ? *value : built().pgf(z);
  }
  double moment(int order) const override {
    return order == 2 && known_.var ? var() + mean() * mean() : built().moment(order);
  }

  double pmf(Int n) const override { return built().pmf(n); }
  double cdf(Int n) const override {
    // A small probability would lose its digits in the subtraction.
    const auto above = known_sf(n);
    return above && *above < 0.999 ? 1 - *above : built().cdf(n);
  }
  double sf(Int n) const override {
    const auto above = known_sf(n);
    return above ? *above : built().sf(n);
  }
  double excess(Int n) const override { return built().excess(n); }
  std::pair<double, double> support() const override {
    return known_.support ? *known_.support : built().support();
  }
  Int draw(Random& random) const override { return built().draw(random); }
  double floor() const override { return built().floor(); }
  const Table& table() const override { return built().table(); }
  Atoms atoms(Int low, Int high) const override { return built().atoms(low, high); }

 private:
  std::optional<double> known_sf(Int n) const { return known_.sf && n >= 0 ? known_.sf(n) : std::nullopt; }
  const DistributionModel& built() const { return distribution_.get().model(); }

  Lazy<Distribution> distribution_;
  Known known_;
};

}  // namespace

Distribution deferred(std::function<Distribution()> build, Known known) {
  return Distribution(std::make_shared<DeferredModel>(std::move(build), std::move(known)));
}

Distribution shifted(const Distribution& law, Int by) {
  return deferred([law, by] {
    Table table = law.table();
    table.first += by;
    for (Int& value : table.values) value += by;
    if (table.tail) table.tail->constant *= std::pow(table.tail->ratio, -real(by));
    return Distribution(std::move(table));
  });
}

}  // namespace burstq::detail
