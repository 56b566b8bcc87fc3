// The public face of a service time, and the laws that have only atoms.

#include "burstq/service_time.hpp"

#include <cmath>
#include <map>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "distributions/continuous_model.hpp"
#include "service/service_law.hpp"
#include "support/rounding.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

class ServiceModel final : public ContinuousModel {
 public:
  explicit ServiceModel(std::shared_ptr<const ServiceLaw> law) : law_(std::move(law)) {}

  Estimate sf(double x) const override { return {law_->sf(x), 0}; }
  std::pair<double, double> atom(double low, double high) const override {
    const std::vector<Piece>& pieces = law_->pieces();
    const auto piece =
        std::partition_point(pieces.begin(), pieces.end(), [&](const Piece& p) { return p.to < low; });
    // Beside a density, the atoms above 0 only stand in for its poles and jumps.
    const bool counts = piece != pieces.end() && piece->to <= high && (law_->is_atomic() || piece->to == 0);
    return counts ? std::pair(piece->to, piece->mass) : std::pair(low, 0.0);
  }
  std::pair<double, double> support() const override { return {law_->lowest(), law_->highest()}; }
  double moment(int order) const override { return law_->moment(order, 1); }
  double var() const override { return law_->var(); }
  double floor() const override { return 1e-270; }
  double draw(Random& random) const override { return law_->draw(random); }

 private:
  std::shared_ptr<const ServiceLaw> law_;
};

ServiceLaw atomic_law(const Vector& times, const Vector& probabilities) {
  for (const double time : times) {
    if (!(time >= 0 && time < infinity)) {
      throw ModelError(text("A service time is ", time, ". Give finite times that are not negative."));
    }
  }
  if (const double total = sum(probabilities);
      std::isfinite(total) && judge_miss(probabilities, std::abs(total - 1), 1) == Miss::mistake) {
    throw ModelError(text("The probabilities of the times sum to ", total,
                          ", not 1. Divide them by their sum; or, ",
                          "if they are measured times, give them as a plain list."));
  }
  const Distribution choice = burstq::tabulated(indices(length(times)), probabilities);
  std::map<double, double> masses;
  for (Int i = 0; i < length(times); ++i) {
    if (choice.pmf(i) > 0) masses[times[i]] += choice.pmf(i);
  }
  std::vector<Piece> atoms;
  atoms.reserve(masses.size());
  for (const auto& [time, mass] : masses) atoms.push_back({time, time, mass});
  return {std::move(atoms), {}, masses.begin()->first, masses.rbegin()->first};
}

}  // namespace

Curve pointwise(std::function<double(double)> function) {
  return [function = std::move(function)](Vector times) {
    for (double& time : times) time = function(time);
    return times;
  };
}

ServiceTime::ServiceTime(ServiceLaw law) : law_(std::make_shared<const ServiceLaw>(std::move(law))) {}
ServiceTime::ServiceTime(double time) : ServiceTime(atomic_law({time}, {1})) {}

ServiceTime ServiceTime::tabulated(const Vector& times, const Vector& probabilities) {
  return ServiceTime(atomic_law(times, probabilities));
}

ServiceTime ServiceTime::general(const GeneralLaw& law) { return ServiceTime(tabulate_law(law)); }

double ServiceTime::mean() const { return law_->mean(); }
double ServiceTime::pdf(double time) const { return law_->pdf(time); }
double ServiceTime::draw(Random& random) const { return law_->draw(random); }

ContinuousDistribution ServiceTime::distribution() const {
  return ContinuousDistribution(std::make_shared<ServiceModel>(law_));
}

}  // namespace burstq
