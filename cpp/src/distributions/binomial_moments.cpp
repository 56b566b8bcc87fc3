// The binomial moments E[C(Y, k)] for k = 1, 2, 3, which are the Taylor coefficients of a pgf at 1. They are
// summed value by value, or come from the raw moments of a law without an end.

#include "distributions/binomial_moments.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/model.hpp"

namespace burstq::detail {
namespace {

// A law from SciPy is listed this far, and goes on as a fitted power.
constexpr Int last_listed = Int{1} << 22;

BinomialMoments summed(const Distribution& law, Int least, Int top) {
  const auto [values, probabilities] = law.model().atoms(least + 1, top);
  Sum first;
  Sum second;
  Sum third;
  for (Int i = 0; i < length(values); ++i) {
    const double y = real(values[i] - least);
    first += probabilities[i] * y;
    second += probabilities[i] * y * (y - 1) / 2;
    third += probabilities[i] * y * (y - 1) * (y - 2) / 6;
  }
  return {first.value(), second.value(), third.value()};
}

/// The fit misses by about scale / last_listed, in the index and so in the share of E[X^3] that it
/// covers.
double third_moment_error(const Distribution& law, double cube) {
  if (law.sf(2 * last_listed) == 0 || law.tail()) return 0;
  const double index = std::log2(law.sf(last_listed) / law.sf(2 * last_listed));
  if (index <= 3) return 1;
  const double share = law.sf(last_listed) * std::pow(real(last_listed), 3) * index / (index - 3) / cube;
  return 2 * share * (1 + 1 / (index - 3)) * std::max(law.mean(), 1.0) / real(last_listed);
}

}  // namespace

BinomialMoments binomial_moments(const Distribution& law, Int least) {
  if (const double highest = law.support().second; highest < infinity)
    return summed(law, least, largest_count);
  const double shift = real(least);
  const double mean = law.model().excess(least);
  const double square = law.var() + mean * mean;
  if (square == infinity) return {mean, infinity, infinity};
  const double raw_cube = law.moment(3);
  if (raw_cube == infinity) return {mean, (square - mean) / 2, infinity};
  const double cube = raw_cube - shift * (3 * square + shift * (3 * mean + shift));
  const double third = (cube - 3 * square + 2 * mean) / 6;

  // Where Y is seldom above 2 these differences cancel, but then the sums are short.
  if (third < 1e-4 * raw_cube) {
    const double negligible = 1e-40 * law.sf(least + 2);
    const Int top = first_where(least + 2, last_listed, [&](Int n) { return law.sf(n) <= negligible; });
    if (top <= last_listed) return summed(law, least, top);
  }
  const double relative_error =
      (third_moment_error(law, raw_cube) + epsilon) * raw_cube / (6 * std::abs(third));
  return {mean, (square - mean) / 2, third, relative_error};
}

}  // namespace burstq::detail
