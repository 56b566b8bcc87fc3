// The length G of a train or a burst, in the terms of renewal theory: its hazard at the age m,
// P(G = m + 1) / P(G > m), and its residual life R in a steady stream, P(R > m) = E[max(G - m, 0)] / E[G].

#include "arrivals/basics/lengths.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

// An unbounded law is followed until its tail is negligible_term, or as far as SciPy's laws are listed.
constexpr double negligible_term = 1e-20;
constexpr Int furthest = Int{1} << 22;

Distribution checked(Distribution law) {
  if (const double shortest = law.support().first; shortest < 1) {
    throw ModelError(text("length can be ", shortest,
                          " slots. Give a law on 1, 2, ...: a geometric one needs start=1, one of SciPy may "
                          "need loc=1, and a list of probabilities starts at 0 slots."));
  }
  if (law.mean() == infinity) {
    throw ModelError(
        "length has an infinite mean, so there is no steady state. Give a law with a finite one.");
  }
  return law;
}

/// Tells by the chance of stopping, so that a geometric law from any library is recognised.
bool is_memoryless(const Distribution& law) {
  const auto first = static_cast<Int>(law.support().first);
  const double stop = law.pmf(first);
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-11 * b; };
  if (!agree(law.var() * stop * stop, law.sf(first))) return false;
  for (Int step = 1; step < largest_count && law.sf(first + step) > 1e-100; step *= 4) {
    if (!agree(law.pmf(first + step) / law.sf(first + step - 1), stop)) return false;
  }
  return true;
}

void check_ages(Int count) {
  constexpr Int limit = Int{1} << 25;
  if (count <= limit) return;
  throw LimitError(text("This needs the lengths slot by slot up to ", count, ", and the limit is ", limit,
                        ". Use longer slots."));
}

}  // namespace

Lengths::Lengths(Distribution law)
    : law_(checked(std::move(law))),
      bounded_(law_.support().second < infinity),
      geometric_(!bounded_ && is_memoryless(law_)) {
  const auto [shortest, longest] = law_.support();
  if (bounded_ || geometric_) {
    cutoff_ = static_cast<Int>(bounded_ ? longest : shortest - 1);
  } else {
    const auto first = static_cast<Int>(shortest);
    cutoff_ = first_where(first, first + furthest - 2, [&](Int m) { return law_.sf(m) <= negligible_term; });
  }
}

Hazard Lengths::beyond() const {
  if (geometric_) return hazard(cutoff_);
  if (law_.sf(cutoff_) == 0) return {};
  // The rate at which the squares of a power tail have the right sum.
  const double stop = std::min(law_.sf(cutoff_) / law_.model().excess(cutoff_) + 0.5 / real(cutoff_), 1.0);
  return {1 - stop, stop};
}

Vector Lengths::survival(Int count) const {
  check_ages(count);
  Vector alive(count);
  for (Int m = 0; m < count && (m == 0 || alive[m - 1] > 0); ++m) {
    check_interrupt(m + 1);
    alive[m] = law_.sf(m);
  }
  return alive;
}

Vector Lengths::excesses(Int count) const {
  Vector later = survival(count);
  Sum total;
  total += law_.model().excess(count);
  for (Int m = count - 1; m >= 0; --m) later[m] = (total += later[m]).value();
  return later;
}

double Lengths::excess(Int m) const {
  const bool listed = m < cutoff_ && cutoff_ <= 2 * furthest;
  return listed ? excesses_.get()[m] : law_.model().excess(m);
}

Int Lengths::draw_residual(Int age, Random& random) const {
  const double level = random.uniform() * excess(age);
  const auto passed = [&](Int slots) { return excess(age + slots) <= level; };
  Int beyond = 1;
  while (beyond < largest_count / 2 && !passed(beyond)) beyond *= 2;
  return first_where(beyond / 2 + 1, beyond - 1, passed);
}

Int Lengths::stages() const {
  if (bounded_ || geometric_) return geometric_ ? cutoff_ + 1 : cutoff_;
  throw UnsupportedModelError("Lengths that are neither bounded nor geometric have no finite D-BMAP.");
}

Hazard Lengths::hazard(Int age) const {
  return {law_.sf(age + 1) / law_.sf(age), law_.pmf(age + 1) / law_.sf(age)};
}

}  // namespace burstq::detail
