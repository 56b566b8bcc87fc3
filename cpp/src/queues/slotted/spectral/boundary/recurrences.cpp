// Three-term recurrences in double-double arithmetic, eight at a time, for the eigenvectors of a tridiagonal
// matrix. The header gives the recurrence, and rows.cpp its use.

#include "queues/slotted/spectral/boundary/recurrences.hpp"

#include <algorithm>

namespace burstq::detail {
namespace {

constexpr int recurrence_lanes = DoubleDoubleLanes::count;

}  // namespace

ThreeTermRecurrences::ThreeTermRecurrences(const std::vector<DoubleDouble>& coupling)
    : coupling_(coupling), values_(coupling.size() + 1), exponents_(coupling.size() + 1) {
  for (const DoubleDouble entry : coupling) inverse_coupling_.push_back(1 / entry);
}

void ThreeTermRecurrences::define(int lane, DoubleDouble diagonal, DoubleDouble slope, DoubleDouble ahead,
                                  DoubleDouble behind) {
  const DoubleDouble divisor = -1 / ahead;
  diagonal_.set(lane, diagonal * divisor);
  slope_.set(lane, slope * divisor);
  behind_.set(lane, behind * divisor);
  values_[0].set(lane, 1);
}

template <class Product>
void ThreeTermRecurrences::advance(Int steps, Product times) {
  Lanes from_behind;
  for (Int l = 0; l < steps; ++l) {
    const Lanes current = values_[l];
    const DoubleDouble coupling = coupling_[l];
    const DoubleDouble inverse = inverse_coupling_[l];
    Lanes next;
    double sizes[recurrence_lanes];
    for (int lane = 0; lane < recurrence_lanes; ++lane) {
      const DoubleDouble middle = diagonal_[lane] + times(slope_[lane], real(l));
      next.set(lane, times(times(middle, current[lane]) + from_behind[lane], inverse));
      from_behind.set(lane, times(times(behind_[lane], coupling), current[lane]));
      sizes[lane] = std::abs(next.high[lane]) + std::abs(current.high[lane]);
    }
    exponents_[l + 1] = exponents_[l];
    for (int lane = 0; lane < recurrence_lanes; ++lane) {
      if ((sizes[lane] < 0x1p60 && sizes[lane] > 0x1p-60) || !std::isfinite(sizes[lane])) continue;
      int shift = 0;
      std::frexp(sizes[lane], &shift);
      next.set(lane, next[lane].scaled(std::ldexp(1.0, -shift)));
      from_behind.set(lane, from_behind[lane].scaled(std::ldexp(1.0, -shift)));
      exponents_[l + 1][lane] += shift;
    }
    values_[l + 1] = next;
  }
}

void ThreeTermRecurrences::run(const Ends& ends) {
  const Int steps = *std::max_element(ends.begin(), ends.end());
  with_quick_product([&](auto times) { advance(steps, times); });
}

void ThreeTermRecurrences::normalise(const Ends& ends) {
  const Int count = *std::max_element(ends.begin(), ends.end()) + 1;
  Lanes units;
  for (int lane = 0; lane < recurrence_lanes; ++lane) units.set(lane, 1 / values_[ends[lane]][lane]);
  with_quick_product([units, count, values = values_.data()](auto times) {
    for (Int l = 0; l < count; ++l) {
      Lanes scaled;
      for (int lane = 0; lane < recurrence_lanes; ++lane)
        scaled.set(lane, times(values[l][lane], units[lane]));
      values[l] = scaled;
    }
  });
}

double ThreeTermRecurrences::growth(int lane, Int l) const {
  return std::ldexp(std::abs(values_[l].high[lane] / values_[l - 1].high[lane]),
                    exponents_[l][lane] - exponents_[l - 1][lane]);
}

int ThreeTermRecurrences::headroom(int lane, Int end) const {
  int most = 0;
  for (Int l = 0; l <= end; ++l) most = std::max(most, exponents_[l][lane]);
  return most - exponents_[end][lane];
}

}  // namespace burstq::detail
