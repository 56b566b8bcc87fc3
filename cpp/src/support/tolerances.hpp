#pragma once

// The tolerances that several folders share. One that belongs to a single algorithm stands beside it.

#include "support/numbers.hpp"

namespace burstq::detail {

/// A load, or a ratio of flows, that is 1 on paper may miss it by this much.
constexpr double load_rounding = 16 * epsilon;

/// Times this close, in proportion, are one: three services of 0.1 end at 0.3.
constexpr double same_time = 1e-13;

/// A point on the unit circle may come out this far from 0.
constexpr double unit_radius = 1 + 4 * epsilon;

/// A probability below this has said all that a double can.
constexpr double underflow_floor = 1e-300;

/// A variance below this share of the second moment has lost too many digits in E[X^2] - E[X]^2.
constexpr double least_variance_share = 1e-5;

/// The relative error that a result may have without a warning.
constexpr double promised_error = 1e-8;

/// The tail probabilities down to which every slotted answer is promised, and one with a geometric tail.
constexpr double promised_depth = 1e-9;
constexpr double geometric_depth = 1e-12;

}  // namespace burstq::detail
