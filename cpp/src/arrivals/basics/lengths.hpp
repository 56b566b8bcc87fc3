#pragma once

#include "burstq/distribution.hpp"
#include "numerics/linear/dense.hpp"
#include "support/lazy.hpp"

namespace burstq::detail {

/// Whether something that is sending goes on after this slot. The two are kept apart, for either may be tiny.
struct Hazard {
  double survive = 0;
  double end = 1;
};

/// The law of the length G of a train or a burst. One of age m has sent in m slots before this one.
class Lengths {
 public:
  /// Throws ModelError unless the law is on 1, 2, ... and has a finite mean.
  explicit Lengths(Distribution law);

  const Distribution& law() const { return law_; }
  bool is_bounded() const { return bounded_; }
  /// Whether G less a constant is geometric.
  bool is_geometric() const { return geometric_; }

  /// Sums over ages take them one by one below this, and from here on as if each had the hazard `beyond`.
  /// That is exact for a bounded or a geometric law; in others little is left by then.
  Int cutoff() const { return cutoff_; }
  Hazard beyond() const;

  /// P(G > m), for m below `count`.
  Vector survival(Int count) const;
  /// E[max(G - m, 0)], for m below `count`.
  Vector excesses(Int count) const;
  /// The same for one m, and quick where many are asked for.
  double excess(Int m) const;
  /// The slots still to be sent, this one included, by one in a steady stream that is `age` old or older.
  Int draw_residual(Int age, Random& random) const;

  /// The ages that a Markov chain must tell apart; the last stands for all later ones too. Throws
  /// UnsupportedModelError if there is no end to them.
  Int stages() const;
  Hazard hazard(Int age) const;

 private:
  Distribution law_;
  bool bounded_;
  bool geometric_;
  Int cutoff_ = 0;
  Lazy<Vector> excesses_{[this] { return excesses(cutoff_); }};
};

}  // namespace burstq::detail
