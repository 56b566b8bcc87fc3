// What the laws of a count share: bisection over the integers, clipping, and the moments and draws of a
// geometric variable.

#include "distributions/model.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "support/bracket.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"

namespace burstq::detail {

const Table& DistributionModel::table() const {
  throw UnsupportedModelError("This law is given by a formula and has no table. Ask for its pmf instead.");
}

std::complex<double> DistributionModel::pgf(std::complex<double> /*z*/) const {
  throw UnsupportedModelError("This distribution has no generating function. Ask for its moments instead.");
}

Atoms DistributionModel::atoms(Int low, Int high) const {
  low = first_where(low, high, [&](Int n) { return cdf(n) > 0; });
  high = std::min(high, first_where(low, high, [&](Int n) { return sf(n) == 0; }));
  if (high - low >= max_atoms) {
    throw LimitError(text("The law is needed at every value from ", low, " to ", high, ", and the limit is ",
                          max_atoms, " values. Count in larger units, or use shorter slots."));
  }
  Atoms listed;
  for (Int n = low; n <= high; ++n) {
    if (n % 256 == 0) check_interrupt();
    if (const double probability = pmf(n); probability > 0) {
      listed.values.push_back(n);
      listed.probabilities.push_back(probability);
    }
  }
  return listed;
}

Int first_where(Int low, Int high, const std::function<bool(Int)>& holds) {
  const auto bisect = [](const Bracket& bracket) { return bracket.high - bracket.width() / 2; };
  return narrowed({low - 1, high + 1}, holds, bisect).high;
}

Atoms clipped_atoms(const Distribution& law, Int low, Int high) {
  if (low >= high) return {{high}, {1}};
  Atoms atoms = law.model().atoms(low + 1, high - 1);
  if (const double below = law.cdf(low); below > 0) {
    atoms.values.insert(atoms.values.begin(), low);
    atoms.probabilities.insert(atoms.probabilities.begin(), below);
  }
  if (const double above = law.sf(high - 1); above > 0) {
    atoms.values.push_back(high);
    atoms.probabilities.push_back(above);
  }
  return atoms;
}

Int least_with_excess(const Distribution& law, Int low, Int high, double tolerance) {
  // The excess is at least the tail probability, which is much quicker to ask of a table.
  Int n = first_where(low, high, [&](Int each) { return law.sf(each) <= tolerance; });
  while (n <= high && law.model().excess(n) > tolerance) n += (n - low) / 16 + 1;
  return n;
}

Int first_where_near(Int low, Int high, const std::function<bool(Int)>& holds) {
  // Strides that double, until one passes the answer.
  const auto next = [&](const Bracket& bracket) {
    const Int stride = bracket.low - low + 2;
    const bool is_striding = bracket.high > high && stride < bracket.width() - 1;
    return is_striding ? bracket.low + stride : bracket.high - bracket.width() / 2;
  };
  return narrowed({low - 1, high + 1}, holds, next).high;
}

double geometric_moment(int order, double offset, double scale, double mean) {
  // G is 0, or one more than a copy of itself: E[G^j] = mean * sum over i < j of C(j, i) E[G^i].
  std::vector<double> raw{1};
  double total = std::pow(offset, order);
  double outer_binomial = 1;
  for (int j = 1; j <= order; ++j) {
    double sum = 0;
    double binomial = 1;
    for (int i = 0; i < j; ++i) {
      sum += binomial * raw[i];
      binomial *= real(j - i) / real(i + 1);
    }
    raw.push_back(mean * sum);
    outer_binomial *= real(order - j + 1) / j;
    const double factor = outer_binomial * std::pow(offset, order - j) * std::pow(scale, j);
    if (factor != 0) total += factor * raw[j];
  }
  return total;
}

std::complex<double> whole_power(std::complex<double> z, Int n) {
  if (n < 0) z = 1.0 / z;
  std::complex<double> power = 1;
  for (Int left = std::abs(n); left > 0; left /= 2, z *= z) {
    if (left % 2 == 1) power *= z;
  }
  return power;
}

void refuse_pgf(std::complex<double> z, double radius) {
  throw ModelError(text("The pgf is asked for at |z| = ", std::abs(z),
                        ", and this distribution's tail allows it ", "only within |z| = ", radius,
                        ". Give a z nearer to 0."));
}

Int draw_geometric(double decay, Random& random) {
  return static_cast<Int>(std::min(portable::exponential(random) / decay, real(largest_count)));
}

}  // namespace burstq::detail
