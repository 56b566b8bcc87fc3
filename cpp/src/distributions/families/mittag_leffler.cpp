// The discrete Mittag-Leffler law, with the pgf 1 / (1 + c (1 - z)^alpha) (Pillai and Jayakumar, 1995), as a
// mixture of geometric laws.
//
// The paper's recursion takes n^2 steps to reach P(X = n), and 1 - cdf has no digits in the tail. But X is
// Poisson with a Mittag-Leffler mean, which is exponential with a random rate (Lamperti's law):
//
//     P(X > n) = integral over u in (0, 1) of (1 + r(u))^-(n+1),
//     r(u)^alpha = sin(alpha pi u) / (c sin(alpha pi (1 - u))).
//
// Every term is positive, so each probability keeps its digits at any n.

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "distributions/model.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

// The number of nodes grows as 1 / alpha. Below this, most draws are past largest_count anyway.
constexpr double least_alpha = 0.01;

class MittagLeffler final : public DistributionModel {
 public:
  MittagLeffler(double alpha, double c) : alpha_(alpha), c_(c) {
    // The trapezoid rule in t = logit(u). The integrand is analytic within alpha pi / 2 of the real line, so
    // this step leaves an error of e^(-pi^2 / 0.25). The ends lie e^40 beyond the rates that matter for any
    // count.
    const double step = 0.25 * alpha;
    const double reach = 40 + std::abs(std::log(c)) - std::log1p(-alpha);
    const double first = -reach - alpha * std::log(real(largest_count));
    for (Int i = 0; first + real(i) * step < reach; ++i) {
      const double t = first + real(i) * step;
      const double u = 1 / (1 + std::exp(-t));
      const double rest = 1 / (1 + std::exp(t));
      const double decay = decay_at(u, rest);
      nodes_.push_back({decay, step * u * rest, -std::expm1(-decay)});
    }
  }

  double pmf(Int n) const override {
    if (n <= 0) return n == 0 ? 1 / (1 + c_) : 0;
    return surviving(n, [](const Node& node) { return node.weight * node.stop; });
  }

  double sf(Int n) const override {
    return n < 0 ? 1 : std::min(1.0, surviving(n + 1, [](const Node& node) { return node.weight; }));
  }

  double cdf(Int n) const override {
    if (n < 0) return 0;
    if (const double above = sf(n); above < 0.9) return 1 - above;
    double sum = 0;
    for (const Node& node : nodes_) sum -= node.weight * std::expm1(-node.decay * real(n + 1));
    return sum;
  }

  double excess(Int /*n*/) const override { return infinity; }
  std::pair<double, double> support() const override { return {0, infinity}; }
  double moment(int /*order*/) const override { return infinity; }
  double var() const override { return infinity; }

  std::complex<double> pgf(std::complex<double> z) const override {
    if (z.imag() == 0 && z.real() > 1) refuse_pgf(z, 1);  // on the branch cut
    return 1.0 / (1.0 + c_ * std::pow(1.0 - z, alpha_));
  }

  Int draw(Random& random) const override {
    const double u = random.uniform();
    return draw_geometric(decay_at(u, 1 - u), random);
  }

 private:
  struct Node {
    double decay;  // log(1 + r), increasing from node to node
    double weight;
    double stop;  // r / (1 + r)
  };

  /// log(1 + r(u)), where rest = 1 - u.
  double decay_at(double u, double rest) const {
    // Near pi, the sine is taken of the small complement.
    const auto sine = [&](double x, double other) {
      return portable::sin_pi(std::min(alpha_ * x, (1 - alpha_) + alpha_ * other));
    };
    return portable::log1p(portable::pow(sine(u, rest) / (c_ * sine(rest, u)), 1 / alpha_));
  }

  /// The sum over the nodes of weight(node) (1 + r)^-n.
  template <class Weight>
  double surviving(Int n, const Weight& weight) const {
    double sum = 0;
    for (const Node& node : nodes_) {
      const double exponent = node.decay * real(n);
      const double survival = exponent < epsilon / 4 ? 1 : std::exp(-exponent);
      if (survival < epsilon * epsilon * sum) break;
      sum += weight(node) * survival;
    }
    return sum;
  }

  double alpha_;
  double c_;
  std::vector<Node> nodes_;
};

}  // namespace

Distribution mittag_leffler(double alpha, double c) {
  if (!(alpha > 0 && alpha <= 1 && c > 0 && c < infinity)) {
    throw ModelError(text("A Mittag-Leffler law has alpha = ", alpha, " and c = ", c,
                          ". Give an alpha above 0 and at most 1, and a positive, finite c."));
  }
  if (alpha == 1) return geometric(c);
  if (alpha < least_alpha || c < 1e-100 || c > 1e100) {
    throw LimitError(text("A Mittag-Leffler law has alpha = ", alpha, " and c = ", c, ". Give an alpha of ",
                          least_alpha, " or more, and a c from 1e-100 to 1e100."));
  }
  return Distribution(std::make_shared<MittagLeffler>(alpha, c));
}

}  // namespace burstq
