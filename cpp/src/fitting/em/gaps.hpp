#pragma once

#include <vector>

#include "fitting/em/forward_backward.hpp"

namespace burstq::detail {

/// The gaps of a trace, in units of their mean and rounded to six bits. A few hundred lengths are then left,
/// and most are a power of two beyond the one before.
struct GapGrid {
  explicit GapGrid(const Vector& gaps);
  /// Gap t, as it was rounded.
  double gap(Int t) const;

  std::vector<Int> ticks;  ///< each length that occurs, rising
  Symbols series;          ///< the place of each gap among them
};

/// e^(D0 t) `end` for every length t of a grid, and the way back from a likelihood's derivatives by these.
///
/// The exponentials are products of the squares of one tiny step, so nothing is subtracted and stiff rates
/// cost no more than mild ones. Each is scaled clear of underflow.
class GapMatrices {
 public:
  /// `silent` is D0, whose diagonal is not read. `exits` are the rates of arrivals.
  GapMatrices(const GapGrid& grid, const Matrix& silent, const Vector& exits, const Matrix& end);

  std::vector<Matrix> matrices() const;
  /// The true matrix for a length is e to this, times the one given.
  double log_scale(Int place) const { return chain_[places_[place]].log_scale; }

  struct Expected {
    Matrix silent;  ///< the moves without an arrival, and on the diagonal the time in each phase
    Matrix by_end;  ///< the derivatives by `end`
  };
  Expected expected(const std::vector<Matrix>& gradients) const;

 private:
  struct Scaled {
    Matrix matrix;
    double log_scale = 0;
    double factor = 1;  // by which the product that made it was multiplied
    Int square = 0;     // in the chain: which of the squares took the link before to this one
  };
  static Scaled times(const Scaled& a, const Scaled& b);
  void add_squares(const Matrix& silent, const Vector& exits, Int count);

  double step_;
  std::vector<Scaled> squares_;  // e^(D0 step 2^k)
  std::vector<Scaled> chain_;
  std::vector<Int> places_;  // of the grid's lengths in the chain
};

}  // namespace burstq::detail
