// The approximate boundary probabilities of Steyaert and others.
//
// (3.35) takes an empty queue to say no more of the sources than a slot without arrivals does. The sources
// then stay independent, so l is binomial.

#include "numerics/precision/near_one.hpp"
#include "queues/slotted/spectral/boundary/boundary.hpp"

namespace burstq::detail {
namespace {

class BinomialBoundary final : public BoundaryLaw {
 public:
  BinomialBoundary(Int sources, DoubleDouble share) : sources_(real(sources)), share_(share) {}

  ValueWithError pgf(Complex log_x0, Complex rise) const override {
    const Complex log_rest = log_one_plus(share_.high * rise);
    const Complex value = std::exp(sources_ * (log_x0 + log_rest));
    if (value == 0.0) return {};
    return {value, epsilon * std::abs(value) * (1 + sources_ * (std::abs(log_x0) + std::abs(log_rest)))};
  }

  bool is_exact() const override { return false; }
  double cost() const override { return 1; }
  FactorialMoments moments() const override {
    return {sources_ * share_, sources_ * share_ * (sources_ - 1) * share_};
  }
  std::array<double, 2> moment_errors() const override { return {0, 0}; }
  double bounding_share() const override { return share_.high; }

 private:
  double sources_;
  DoubleDouble share_;
};

}  // namespace

std::unique_ptr<const BoundaryLaw> approximate_boundary(const Multiplexer& model) {
  // (3.37): sigma Q(0), scaled to sum to 1.
  const TwoStateSource& source = model.source;
  const auto silent = source.at<DoubleDouble>(0);
  const auto ends_in = [&](int state) {
    return source.share(state) * (1 + silent.staying(state)) +
           source.share(1 - state) * silent.leaving[1 - state];
  };
  return std::make_unique<BinomialBoundary>(model.sources, ends_in(1) / (ends_in(0) + ends_in(1)));
}

}  // namespace burstq::detail
