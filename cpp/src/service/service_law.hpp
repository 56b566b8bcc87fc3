// The one form that every service time takes: atoms, and pieces on which the logarithm of the density is a
// polynomial. A logarithm keeps the digits of a tail at 1e-280, which a tiny loss ratio may rest on.

#pragma once

#include <array>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "burstq/service_time.hpp"
#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// A Chebyshev series on [from, to].
struct LogDensity {
  static constexpr int terms = 21;
  double from = 0;
  double to = 0;
  std::array<double, terms> coefficients{};

  double operator()(double t) const;
};

/// An atom where from == to. Otherwise the density varies over it by a factor of e^4 at most.
struct Piece {
  double from = 0;
  double to = 0;
  double mass = 0;
  LogDensity log_density{};
  double above = 0;  ///< the mass of all that follows

  bool is_atom() const { return from == to; }
};

/// P(S > t) = mass (t / end)^-index beyond the end of the pieces.
struct PowerTail {
  double mass = 0;
  double index = infinity;
};

/// A point of a quadrature rule for two measures at once.
struct Node {
  double time;
  double completion;  ///< its weight in dF(t)
  double sojourn;     ///< its weight in (1 - F(t)) dt
};

/// Which weights of a rule are wanted. Without the second, no nodes lie where the law has no probability.
enum class Measures : std::uint8_t { both, completion };

struct PhaseForm {
  Vector alpha;
  Matrix T;
  Vector exits;
};

class ServiceSampler;

class ServiceLaw {
 public:
  /// The pieces are in order, and are scaled to a total of 1. The support runs from `lowest` to `highest`.
  ServiceLaw(std::vector<Piece> pieces, PowerTail tail, double lowest, double highest);

  const std::vector<Piece>& pieces() const { return pieces_; }
  double lowest() const { return lowest_; }
  double highest() const { return highest_; }
  bool is_constant() const { return lowest_ == highest_; }
  bool is_atomic() const { return atomic_; }

  /// Whether it has so many small atoms that it behaves as a density, as a large sample does.
  bool is_diffuse() const { return atomic_ && coincidence_ < 0.01; }
  /// P(S = 0).
  double instant() const { return pieces_.front().to == 0 ? pieces_.front().mass : 0; }

  double mean() const { return mean_; }
  double var() const { return var_; }
  /// E[(S / unit)^order; S > beyond], which may be infinite.
  double moment(int order, double unit, double beyond = -1) const;
  bool has_moment(int order) const;
  double sf(double t) const;
  double pdf(double t) const;
  double draw(Random& random) const;
  /// Built when it is first asked for.
  const ServiceSampler& sampler() const;

  /// A time beyond which lies at most the share `floor` of the moment of this order. May be infinite.
  double cutoff(double floor, int order) const;
  /// A rule on (from, to], in order, that is exact to rounding for a function which is smooth over
  /// `width(t)` around t. Start from below 0 to take in an atom at 0. A large sample has some negative
  /// weights.
  std::vector<Node> rule(double from, double to, const std::function<double(double)>& width,
                         Measures measures = Measures::both) const;

  /// The period with which back-to-back services still tend to end after the time t, or infinity if they have
  /// lost their rhythm by then.
  double ripple_period(double t) const;

  /// Of a phase-type law whose alpha sums to 1.
  std::optional<PhaseForm> phases;

 private:
  struct Drawing {
    std::once_flag prepared;
    std::shared_ptr<const ServiceSampler> sampler;
  };

  /// The first piece that ends after t.
  std::vector<Piece>::const_iterator piece_after(double t) const;
  double end() const { return pieces_.back().to; }

  std::vector<Piece> pieces_;
  PowerTail tail_;
  double lowest_;
  double highest_;
  bool atomic_ = true;
  double coincidence_ = 0;  // the chance that two services fall on one piece
  double mean_ = 0;
  double var_ = 0;
  std::shared_ptr<Drawing> drawing_ = std::make_shared<Drawing>();
};

/// The integral of the piece's density times ((t - centre) / unit)^order, from `from` to its end.
double integrate(const Piece& piece, double from, int order = 0, double unit = 1, double centre = 0);

/// Samples the curves until the pieces match them. Throws ModelError for a law that is not one.
ServiceLaw tabulate_law(const GeneralLaw& law);

}  // namespace burstq::detail
