#pragma once

// The core's integer type and constants, and compensated summation (Knuth, TAOCP vol. 2, 4.2.2).

#include <cstdint>
#include <limits>
#include <vector>

namespace burstq::detail {

using Int = std::int64_t;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double smallest_normal = std::numeric_limits<double>::min();
constexpr double pi = 3.14159265358979323846;

constexpr double real(Int n) { return static_cast<double>(n); }

template <class T>
Int length(const std::vector<T>& items) {
  return static_cast<Int>(items.size());
}

/// A running sum whose error does not grow with the number of terms (Knuth's two-sum).
class Sum {
 public:
  Sum& operator+=(double term) {
    const double sum = high_ + term;
    const double taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (term - taken);
    high_ = sum;
    return *this;
  }
  double value() const { return high_ == infinity ? high_ : high_ + low_; }

 private:
  double high_ = 0;
  double low_ = 0;
};

}  // namespace burstq::detail
