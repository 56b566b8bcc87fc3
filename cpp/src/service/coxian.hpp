// A Coxian law: a service passes through phases in order, and may end after each. Its stop-loss curve is
//
//     E[(S - x)+] = e_1 exp(T x) (-T)^-1 1

#pragma once

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// Points from 0 whose spacing doubles with each octave, so that one matrix exponential serves them all.
struct OctaveGrid {
  static constexpr double first_step = 1.0 / 128;
  static constexpr Int points_an_octave = 8;

  /// Runs to `reach` or a little beyond.
  explicit OctaveGrid(double reach);
  static bool step_doubles_at(Int point) { return point > points_an_octave && point % points_an_octave == 0; }

  Vector points;
};

struct Coxian {
  Vector rates;
  Vector onward;  ///< the probability of going on from each phase; 0 for the last

  Int phases() const { return length(rates); }
  /// The mean of what is left of a service, from each phase.
  Vector remaining() const;
  /// The same shape with a mean of 1.
  Coxian normalized() const;
  /// Without the phases that are as good as never reached.
  Coxian trimmed() const;
  Matrix generator() const;
  /// E[(S - x)+] at each point.
  Vector stop_loss(const OctaveGrid& grid) const;
};

}  // namespace burstq::detail
