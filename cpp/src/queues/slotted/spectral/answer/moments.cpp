// Means and variances from the Taylor series of each pgf at 1, in place of (4.2), (5.6) and (6.9). The paper
// misprints the third derivative in (4.3), and its T'(1) of (4.8) holds for the work but not for the content.

#include "queues/slotted/spectral/answer/moments.hpp"

namespace burstq::detail {
namespace {

using Series = CubicSeries;
using FactorialMoments = BoundaryLaw::FactorialMoments;

/// The dominant mode as series in h = z - 1.
struct DominantMode {
  explicit DominantMode(const Multiplexer& model) : sources(real(model.sources)) {
    const Series h = Series::variable();
    const auto q = model.source.at(1.0 + h, h);
    const Series trace = q.trace();
    const Series determinant = q.determinant();
    // (A.3) for lambda_1 - 1, which each pass makes right to one more order.
    Series first;
    for (int pass = 1; pass < Series::size; ++pass) first = (determinant + first * first) / trace;
    second_at_one = 1 + trace.terms[0];

    Series power;  // (1 + x)^N - 1
    DoubleDouble binomial = 1;
    for (int i = 1; i < Series::size; ++i) power.terms[i] = binomial = binomial * (sources + 1 - i) / i;
    surplus = power.of(first);
    for (const int state : {0, 1})
      eigenvector_offset[state] = (q.surplus[state] - first) / (first + first - trace);
  }

  /// xi_N(z) - 1 of (3.33), to the second order: E[u_0^(N-l) u_1^l] - 1.
  Series boundary_surplus(const FactorialMoments& l) const {
    const DoubleDouble mixed = (sources - 1) * l[0] - l[1];
    const DoubleDouble others = (sources - 1) * (sources - l[0]) - mixed;
    return eigenvector_offset[0] *
               (sources - l[0] + 0.5 * others * eigenvector_offset[0] + mixed * eigenvector_offset[1]) +
           eigenvector_offset[1] * (l[0] + 0.5 * l[1] * eigenvector_offset[1]);
  }

  double sources;
  DoubleDouble second_at_one;                ///< lambda_2(1)
  Series surplus;                            ///< A_N(z) - 1
  std::array<Series, 2> eigenvector_offset;  ///< the eigenvector u_1(z) of (A.5), less 1
};

/// To the second order, a pgf is dominant (1 + xi) - secondary h xi, with xi = xi_N - 1: only mode 1 adds to
/// the dominant mode, and its xi starts as the opposite of that.
struct Expansion {
  Series dominant;
  DoubleDouble secondary;

  Series with(const Series& xi) const { return dominant * (1.0 + xi) - secondary * Series::variable() * xi; }
};

/// The pgf of each Quantity, for any boundary.
class Expansions {
 public:
  explicit Expansions(const Multiplexer& model) : mode_(model), service_(model.service.surplus_series()) {
    const Series h = Series::variable();
    const DoubleDouble idle = 1 - model.load;
    const DoubleDouble second = mode_.second_at_one;
    // (1 - load) (z - 1) f / (z - f), with f = S(A(z)) in (4.1) and f = A(S(z)) in (5.4).
    const auto term = [&](const Series& surplus) {
      return idle * (1.0 + surplus) / (h - surplus).over_variable();
    };
    const DoubleDouble per_served = idle / (1 - model.service.at(second));
    content_ = {term(service_.of(mode_.surplus)), per_served * model.service.at(second)};
    backlog_ = {content_.dominant / (1.0 + mode_.surplus), per_served * model.service.lagged(second, 1)};
    work_ = {term(mode_.surplus.of(service_)), idle * second / (1 - second)};
    // (6.7) and (6.8), without the packet's own service.
    idle_ = idle;
    busy_work_to_waiting_ = model.service.mean() / (model.load * (1.0 + h) * service_.over_variable());
  }

  std::array<Series, 5> with(const FactorialMoments& l) const {
    const Series xi = mode_.boundary_surplus(l);
    const Series work = work_.with(xi.of(service_));
    const Series waiting = (work - idle_) * busy_work_to_waiting_;
    return {backlog_.with(xi), content_.with(xi), work, waiting, waiting * (1.0 + service_)};
  }

 private:
  DominantMode mode_;
  Series service_;
  Expansion backlog_;
  Expansion content_;
  Expansion work_;
  DoubleDouble idle_;
  Series busy_work_to_waiting_;
};

std::array<DoubleDouble, 2> mean_and_variance(const Series& pgf) {
  const DoubleDouble mean = pgf.terms[1];
  return {mean, 2 * pgf.terms[2] + mean * (1 - mean)};
}

}  // namespace

std::array<Known, 5> multiplexer_moments(const Multiplexer& model, const BoundaryLaw& boundary) {
  const Expansions expansions(model);
  const auto pgfs = expansions.with(boundary.moments());
  // Each moment of l is moved by its error in turn, and by enough to show what the formulas' rounding can do.
  std::array<std::array<Series, 5>, 2> moved;
  for (const int order : {0, 1}) {
    FactorialMoments l = boundary.moments();
    l[order] += boundary.moment_errors()[order] + 1e-29 * std::abs(l[order].high);
    moved[order] = expansions.with(l);
  }

  std::array<Known, 5> known;
  for (int i = 0; i < 5; ++i) {
    const auto moments = mean_and_variance(pgfs[i]);
    const double unit = is_time(Quantity{i}) ? model.service.mean().high : 1;
    const auto moment = [&](int order) -> std::optional<double> {
      if (!model.service.has_moment(order + 2)) return infinity;
      // Only a packet's own times keep their size as the load falls, and they lose digits in proportion.
      double error = 1e-29 * std::pow(unit, order + 1) / (Quantity{i} > Quantity::work ? model.load.high : 1);
      for (const auto& other : moved)
        error += std::abs((mean_and_variance(other[i])[order] - moments[order]).high);
      return error < 1e-10 * moments[order].high ? std::optional(moments[order].high) : std::nullopt;
    };
    known[i].mean = moment(0);
    known[i].var = moment(1);
  }
  return known;
}

}  // namespace burstq::detail
