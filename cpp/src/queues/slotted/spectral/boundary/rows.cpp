// The coefficients of the boundary equations, (3.32) of Steyaert and others.
//
// The paper has F_lm as the sum (3.18), whose terms cancel from a few dozen sources on. But as a function of
// l it is an eigenvector of a tridiagonal matrix, with the eigenvalue (N - k) lambda_1 + k lambda_2:
//
//     (N - l) q_01 F(l + 1) + ((N - l) q_00 + l q_11) F(l) + l q_10 F(l - 1)
//
// It swells from each end towards a middle where it oscillates, so that recurrence is stable run inwards.

#include "queues/slotted/spectral/boundary/rows.hpp"

#include <algorithm>

#include "queues/slotted/spectral/boundary/recurrences.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

// An entry of Q may vanish at z = 0, and the recurrence divides by it. No sum notices this much.
constexpr double least_entry = 1e-100;

}  // namespace

BoundaryRows::BoundaryRows(Int sources, double tilt) : sources_(sources), tilt_(tilt) {
  for (Int l = 0; l < sources; ++l) coupling_.push_back(sqrt(DoubleDouble(real((l + 1) * (sources - l)))));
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

std::vector<BoundaryRows::Row> BoundaryRows::equations(const TwoStateSource& source, const Row& roots) const {
  constexpr int lanes = DoubleDoubleLanes::count;
  std::vector<Row> rows{scales()};
  ThreeTermRecurrences rising(coupling_);
  ThreeTermRecurrences falling(coupling_);
  for (Int first = 1; first <= sources_; first += lanes) {
    check_interrupt();
    ThreeTermRecurrences::Ends meetings{};
    ThreeTermRecurrences::Ends rests{};
    std::array<double, lanes> skews{};
    for (int lane = 0; lane < lanes; ++lane) {
      const Int mode = std::min(first + lane, sources_);  // spare lanes repeat the last
      auto q = source.at(roots[mode - 1]);
      for (DoubleDouble& entry : q.leaving) entry += least_entry;
      const auto lambda = eigenvalues(q);
      const DoubleDouble up = q.leaving[0] / tilt_;
      const DoubleDouble down = q.leaving[1] * tilt_;
      const DoubleDouble slope = q.staying(1) - q.staying(0);
      const auto diagonal = [&](int state) {
        return real(sources_) * (q.staying(state) - lambda.first) + real(mode) * lambda.gap;
      };
      rising.define(lane, diagonal(0), slope, up, down);
      falling.define(lane, diagonal(1), -slope, down, up);
      // The two sweeps meet at the eigenvector's centre of mass, or a step before it if it has a node there.
      const double lean = std::clamp(((lambda.first - q.staying(0)) / lambda.gap).high, 0.0, 1.0);
      meetings[lane] = std::llround(real(sources_ - mode) * lean + real(mode) * (1 - lean));
      skews[lane] = std::sqrt(up.high / down.high);
    }
    rising.run(meetings);
    for (int lane = 0; lane < lanes; ++lane) {
      Int& meeting = meetings[lane];
      if (meeting > 0 && rising.growth(lane, meeting) * skews[lane] < 0.1) --meeting;
      rests[lane] = sources_ - meeting;
    }
    falling.run(rests);
    rising.normalise(meetings);
    falling.normalise(rests);
    for (int lane = 0; lane < lanes && first + lane <= sources_; ++lane) {
      const int shift = std::max(rising.headroom(lane, meetings[lane]), falling.headroom(lane, rests[lane]));
      Row& row = rows.emplace_back(sources_ + 1);
      rising.write(lane, meetings[lane], shift, row.begin());
      falling.write(lane, rests[lane], shift, row.rbegin());
    }
  }
  return rows;
}

}  // namespace burstq::detail
