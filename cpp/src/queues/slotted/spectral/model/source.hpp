// One two-state source: its pgf matrix Q(z) of (2.1), and that matrix's eigenvalues (A.4). Everything is held
// by its distance from 1, which an N-th power would otherwise wipe out.

#pragma once

#include <array>
#include <type_traits>

#include "burstq/dbmap.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/precision/double_double.hpp"

namespace burstq::detail {

/// Q(z) at one z.
template <class T>
struct SlotMatrix {
  std::array<T, 2> surplus;  ///< each row's sum, less 1
  std::array<T, 2> leaving;  ///< each row's entry off the diagonal

  /// Each row's entry on the diagonal, less 1.
  T staying(int state) const { return surplus[state] - leaving[state]; }
  /// Of Q - I.
  T trace() const { return staying(0) + staying(1); }
  /// Of Q - I, without the two products that cancel.
  T determinant() const { return surplus[0] * staying(1) - surplus[1] * leaving[0]; }
};

/// The eigenvalues of Q(z), each less 1.
template <class T>
struct Eigenvalues {
  T first;  ///< of the larger modulus
  T second;
  T gap;  ///< first - second
};

inline double real_part(double x) { return x; }
inline double real_part(Complex x) { return x.real(); }
inline double real_part(DoubleDouble x) { return x.high; }

template <class T>
Eigenvalues<T> eigenvalues(const SlotMatrix<T>& q) {
  using std::sqrt;
  const T trace = q.trace();
  const T spread = q.staying(0) - q.staying(1);
  T gap = sqrt(spread * spread + 4.0 * q.leaving[0] * q.leaving[1]);
  T agreement = trace;
  if constexpr (std::is_same_v<T, Complex>) {
    if (real_part((2.0 + trace) * std::conj(gap)) < 0) gap = -gap;
    agreement *= std::conj(gap);
  }
  // One root of the quadratic comes without cancellation, and the product of the two gives the other.
  if (real_part(agreement) > 0) {
    const T first = 0.5 * (trace + gap);
    return {first, q.determinant() / first, gap};
  }
  const T second = 0.5 * (trace - gap);
  return {q.determinant() / second, second, gap};
}

/// State 0 is the more common one.
class TwoStateSource {
 public:
  explicit TwoStateSource(const Dbmap& process);

  /// Q(z), where less_one is z - 1.
  template <class T>
  SlotMatrix<T> at(const T& z, const T& less_one) const {
    return {{less_one * evaluate(more_than_[0], z), less_one * evaluate(more_than_[1], z)},
            {evaluate(leaving_[0], z), evaluate(leaving_[1], z)}};
  }
  template <class T>
  SlotMatrix<T> at(const T& z) const {
    return at(z, z - 1.0);
  }

  /// The stationary probability of a state (2.11).
  DoubleDouble share(int state) const;
  /// Packets in a slot (2.16).
  DoubleDouble rate() const;
  Int largest_batch() const { return largest_batch_; }

 private:
  using Polynomial = std::vector<DoubleDouble>;

  template <class T>
  static T evaluate(const Polynomial& polynomial, const T& z) {
    const auto coefficient = [](DoubleDouble c) -> T {
      if constexpr (std::is_constructible_v<T, DoubleDouble>) {
        return c;
      } else {
        return c.high;
      }
    };
    T value = coefficient(polynomial.back());
    for (Int k = length(polynomial) - 2; k >= 0; --k) value = value * z + coefficient(polynomial[k]);
    return value;
  }

  std::array<Polynomial, 2> more_than_;  // P(more than k packets), from each state
  std::array<Polynomial, 2> leaving_;    // P(k packets, and a change of state)
  Int largest_batch_;
};

}  // namespace burstq::detail
