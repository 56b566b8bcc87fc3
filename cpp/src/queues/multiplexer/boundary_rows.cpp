// The paper has F_lm as the sum (3.18), whose terms cancel from a few dozen sources on. But as a function of
// l it is an eigenvector of a tridiagonal matrix, with the eigenvalue (N - k) lambda_1 + k lambda_2:
//
//     (N - l) q_01 F(l + 1) + ((N - l) q_00 + l q_11) F(l) + l q_10 F(l - 1)
//
// It swells from each end towards a middle where it oscillates, so that recurrence is stable run inwards.

#include "queues/multiplexer/boundary_rows.hpp"

#include <algorithm>

namespace burstq::detail {
namespace {

// An entry of Q may vanish at z = 0, and the recurrence divides by it. No sum notices this much.
constexpr double least_entry = 1e-100;

}  // namespace

/// The entries from one end: values[i] 2^exponents[i].
struct BoundaryRows::Sweep {
  Row values;
  std::vector<int> exponents;

  /// |entry i / entry j|.
  double ratio(Int i, Int j) const {
    return std::ldexp(std::abs(values[i].high / values[j].high), exponents[i] - exponents[j]);
  }
  /// The power of two by which the entries up to `last` outgrow that one.
  int headroom(Int last) const {
    return *std::max_element(exponents.begin(), exponents.begin() + last + 1) - exponents[last];
  }
  /// Writes the entries up to `last`, with that one at 2^-shift.
  template <class Iterator>
  void write(Int last, int shift, Iterator out) const {
    const DoubleDouble unit = 1 / values[last];
    DoubleDouble factor;
    for (Int i = 0; i <= last; ++i) {
      if (i == 0 || exponents[i] != exponents[i - 1])
        factor = unit.scaled(std::ldexp(1.0, exponents[i] - exponents[last] - shift));
      *out++ = values[i] * factor;
    }
  }
};

BoundaryRows::BoundaryRows(Int sources, double tilt) : sources_(sources), tilt_(tilt) {
  for (Int l = 0; l < sources; ++l) {
    coupling_.push_back(sqrt(DoubleDouble(real((l + 1) * (sources - l)))));
    inverse_coupling_.push_back(1 / coupling_.back());
  }
}

BoundaryRows::Row BoundaryRows::scales() const {
  const auto growth = [&](Int l) { return tilt_ * coupling_[l] / real(l + 1); };
  Int peak = 0;
  while (peak < sources_ && growth(peak).high > 1) ++peak;
  Row scales(sources_ + 1, 1);
  for (Int l = peak; l < sources_; ++l) scales[l + 1] = scales[l] * growth(l);
  for (Int l = peak - 1; l >= 0; --l) scales[l] = scales[l + 1] / growth(l);
  return scales;
}

/// Runs ahead c_l a_(l+1) + (diagonal + slope l) a_l + behind c_(l-1) a_(l-1) = 0 from a_0 = 1.
BoundaryRows::Sweep BoundaryRows::sweep(DoubleDouble diagonal, DoubleDouble slope, DoubleDouble ahead,
                                        DoubleDouble behind, Int steps) const {
  const DoubleDouble divisor = -1 / ahead;
  for (DoubleDouble* coefficient : {&diagonal, &slope, &behind}) *coefficient *= divisor;
  Sweep made{Row(steps + 1, 1), std::vector<int>(steps + 1)};
  DoubleDouble from_behind = 0;
  for (Int l = 0; l < steps; ++l) {
    const DoubleDouble current = made.values[l];
    DoubleDouble next = ((diagonal + slope * real(l)) * current + from_behind) * inverse_coupling_[l];
    from_behind = behind * coupling_[l] * current;
    int shift = 0;
    if (const double size = std::max(std::abs(next.high), std::abs(current.high));
        size > 0x1p60 || size < 0x1p-60) {
      std::frexp(size, &shift);
      next = next.scaled(std::ldexp(1.0, -shift));
      from_behind = from_behind.scaled(std::ldexp(1.0, -shift));
    }
    made.values[l + 1] = next;
    made.exponents[l + 1] = made.exponents[l] + shift;
  }
  return made;
}

BoundaryRows::Row BoundaryRows::equation(Int mode, SlotMatrix<DoubleDouble> q) const {
  for (DoubleDouble& entry : q.leaving) entry += least_entry;
  const auto lambda = eigenvalues(q);
  const DoubleDouble up = q.leaving[0] / tilt_;
  const DoubleDouble down = q.leaving[1] * tilt_;
  const DoubleDouble slope = q.staying(1) - q.staying(0);
  const auto diagonal = [&](int state) {
    return real(sources_) * (q.staying(state) - lambda.first) + real(mode) * lambda.gap;
  };

  // The two sweeps meet at the eigenvector's centre of mass, or a step before it if it has a node there.
  const double lean = std::clamp(((lambda.first - q.staying(0)) / lambda.gap).high, 0.0, 1.0);
  Int meeting = std::llround(real(sources_ - mode) * lean + real(mode) * (1 - lean));
  const Sweep rising = sweep(diagonal(0), slope, up, down, meeting);
  if (meeting > 0 && rising.ratio(meeting, meeting - 1) * std::sqrt(up.high / down.high) < 0.1) --meeting;
  const Sweep falling = sweep(diagonal(1), -slope, down, up, sources_ - meeting);

  const int shift = std::max(rising.headroom(meeting), falling.headroom(sources_ - meeting));
  Row row(sources_ + 1);
  rising.write(meeting, shift, row.begin());
  falling.write(sources_ - meeting, shift, row.rbegin());
  return row;
}

}  // namespace burstq::detail
