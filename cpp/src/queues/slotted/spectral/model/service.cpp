// The pgf S(y) = E[y^S] of a service time, (2.14) of Steyaert and others, and S(y) - 1 without cancellation.

#include "queues/slotted/spectral/model/service.hpp"

#include <numeric>

#include "distributions/binomial_moments.hpp"
#include "distributions/model.hpp"
#include "numerics/precision/near_one.hpp"

namespace burstq::detail {
namespace {

// A law without an end is listed until it underflows, or this far.
constexpr Int most_listed = Int{1} << 20;
constexpr double last_listed_tail = 1e-290;
// Below the last digit of a DoubleDouble.
constexpr double negligible_share = 1e-34;

/// Whether the law is geometric from its least value on, whoever made it.
bool is_geometric(const Distribution& law) {
  const auto [least, most] = law.support();
  const double beyond = law.mean() - least;
  if (most < infinity || !(beyond > 0)) return false;
  const double decay = std::log1p(1 / beyond);
  for (Int n = 0; decay * real(n) < 500 && n < largest_count; n += n / 4 + 1) {
    const double expected = std::exp(-decay * real(n)) / (1 + beyond);
    if (std::abs(law.pmf(static_cast<Int>(least) + n) / expected - 1) > 1e-13 * (1 + decay * real(n)))
      return false;
  }
  return true;
}

}  // namespace

ServicePgf::ServicePgf(const Distribution& law) {
  if (is_geometric(law)) {
    times_ = {static_cast<Int>(law.support().first)};
    shares_ = {1 / (DoubleDouble(law.mean()) - real(times_[0] - 1))};
    ratio_ = 1 - shares_[0];
  } else {
    list(law);
  }
  Vector sizes(shares_.size());
  from_.resize(shares_.size() + 1);
  for (Int i = length(shares_) - 1; i >= 0; --i) {
    sizes[i] = share(i);
    from_[i] = from_[i + 1] + share(i);
  }
  significant_ = SignificantTerms(times_, sizes, negligible_share);
  find_moments(law);
}

void ServicePgf::list(const Distribution& law) {
  const auto [least, most] = law.support();
  const auto first = static_cast<Int>(least);
  is_whole_ = most < infinity;
  const Int last = is_whole_ ? static_cast<Int>(most) : first_where(first, first + most_listed, [&](Int n) {
    return law.sf(n) < last_listed_tail;
  });
  Atoms atoms = clipped_atoms(law, first, last);
  times_ = std::move(atoms.values);
  DoubleDouble total = 0;
  for (const double probability : atoms.probabilities) total += probability;
  const DoubleDouble factor = 1 / total;
  for (const double probability : atoms.probabilities) shares_.push_back(factor * probability);
  stride_ =
      std::accumulate(times_.begin(), times_.end(), Int{0}, [](Int a, Int b) { return std::gcd(a, b); });
}

void ServicePgf::find_moments(const Distribution& law) {
  auto& terms = surplus_series_.terms;
  if (!is_whole_ && law.sf(times_.back()) >= last_listed_tail) {
    // The list is short of the far tail, so the law speaks for itself.
    const BinomialMoments moments = binomial_moments(law, 0);
    finite_moments_ = moments.second == infinity ? 1 : moments.third == infinity ? 2 : 3;
    terms = {0, moments.first, has_moment(2) ? moments.second : 0, has_moment(3) ? moments.third : 0};
    relative_error_ = moments.relative_error;
    return;
  }
  for (Int i = 0; i < length(times_); ++i) {
    DoubleDouble falling = shares_[i];
    for (int order = 1; order < CubicSeries::size; ++order)
      terms[order] += falling *= real(times_[i] + 1 - order);
  }
  terms = {0, terms[1], terms[2] / 2, terms[3] / 6};
  if (ratio() > 0) {
    const CubicSeries step = ratio_ * CubicSeries::variable();
    surplus_series_ = (surplus_series_ + step) / (shares_[0] - step);
  }
}

DoubleDouble ServicePgf::at(DoubleDouble y) const { return lagged(y, 0); }

DoubleDouble ServicePgf::lagged(DoubleDouble y, Int lag) const {
  const Int last = terms(std::log(std::abs(y.high))) - 1;
  DoubleDouble value = shares_[last];
  for (Int i = last - 1; i >= 0; --i) value = value * y.power(times_[i + 1] - times_[i]) + shares_[i];
  value *= y.power(times_[0] - lag);
  return ratio() > 0 ? value / (1 - ratio_ * y) : value;
}

template <class T>
T ServicePgf::surplus_at(T log_y) const {
  const Int count = terms(std::real(log_y));
  T total = -from_[count];
  T power = 0;  // y^time - 1
  T step = 0;   // y^gap - 1
  Int gap = 0;
  for (Int i = 0; i < count; ++i) {
    // Starting afresh now and then keeps rounding from building up along the list.
    if (i % 64 == 0) {
      power = exp_less_one(real(times_[i]) * log_y);
    } else {
      if (const Int next = times_[i] - times_[i - 1]; next != gap)
        step = exp_less_one(real(gap = next) * log_y);
      power += step * (1.0 + power);
    }
    total += share(i) * power;
  }
  if (ratio() == 0) return total;
  const T rise = ratio() * exp_less_one(log_y);
  return (total + rise) / (share(0) - rise);
}

double ServicePgf::surplus(double log_y) const {
  return ratio() > 0 && ratio() * std::expm1(log_y) >= share(0) ? infinity : surplus_at(log_y);
}

Complex ServicePgf::surplus(Complex log_y) const { return surplus_at(log_y); }

}  // namespace burstq::detail
