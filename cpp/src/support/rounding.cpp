#include "support/rounding.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdio>

#include "burstq/warnings.hpp"

namespace burstq {
namespace {

using namespace detail;

/// A miss of this share needs no explaining, and one of that share is too large for any.
constexpr double always_rounding = 1e-4;
constexpr double never_rounding = 0.01;
/// Lets in a miss that equals its bound in decimal.
constexpr double slack = 1 + 1e-9;
constexpr int most_typed_digits = 7;

std::atomic<WarningHandler> warning_handler{nullptr};

int leading_place(double x) { return static_cast<int>(std::floor(std::log10(x) + 1e-7)); }

/// The significant digits of x > 0 as it was typed, in single or double precision. 0 if it was computed.
int typed_digits(double x) {
  if (x < 1e-30 || x > 1e30) return 0;
  const double tolerance = static_cast<double>(static_cast<float>(x)) == x ? 0x1p-24 : 8 * epsilon;
  for (int digits = 1; digits <= most_typed_digits; ++digits) {
    const double whole = x * std::pow(10.0, digits - 1 - leading_place(x));
    if (std::abs(whole - std::round(whole)) <= tolerance * whole) return digits;
  }
  return 0;
}

/// How finely a row was typed: to a number of decimals or of significant digits, whichever is coarser.
class Precision {
 public:
  explicit Precision(const std::vector<double>& row) {
    for (const double entry : row) {
      const int digits = typed_digits(std::abs(entry));
      if (digits == 0) continue;
      digits_ = std::max(digits_, digits);
      decimals_ = std::max(decimals_, digits - 1 - leading_place(std::abs(entry)));
    }
  }

  /// One in the last place of an entry. Whole numbers and computed ones are exact.
  double unit(double entry) const {
    if (decimals_ == 0 || (entry != 0 && typed_digits(std::abs(entry)) == 0)) return 0;
    return std::pow(
        10.0, entry == 0 ? -decimals_ : std::max(-decimals_, leading_place(std::abs(entry)) + 1 - digits_));
  }

 private:
  int digits_ = 3;
  int decimals_ = 0;
};

}  // namespace

void set_warning_handler(WarningHandler handler) { warning_handler = handler; }

Miss detail::judge_miss(const std::vector<double>& row, double miss, double total) {
  if (is_tiny_miss(miss, total)) return Miss::harmless;
  double largest = 0, smallest = infinity;
  for (const double entry : row) {
    largest = std::max(largest, std::abs(entry));
    if (entry > 0) smallest = std::min(smallest, entry);
  }
  if (!(miss * slack < never_rounding * total)) return Miss::mistake;

  // Zeros may be rounded too, but those of a sparse row must not excuse any miss.
  const Precision precision(row);
  const Int zeros = std::count(row.begin(), row.end(), 0.0);
  double explained = real(std::min(zeros, length(row) - zeros)) * precision.unit(0) / 2;
  for (const double entry : row) explained += entry == 0 ? 0 : precision.unit(entry) / 2;
  if (miss > always_rounding * largest * slack) {
    return miss * slack < explained || miss <= always_rounding * total * slack ? Miss::notable
                                                                               : Miss::mistake;
  }
  // Even a small miss matters if it could belong to a rare entry, on which a rare event may rest.
  const double doubt = miss <= explained * slack ? std::min(miss, precision.unit(smallest)) : miss;
  return doubt > 0.05 * smallest ? Miss::notable : Miss::harmless;
}

void detail::clear_negative_noise(double* entries, Int count, double size) {
  const double noise = -(16 + std::sqrt(real(count))) * epsilon * size;
  for (Int i = 0; i < count; ++i) entries[i] = entries[i] < 0 && entries[i] >= noise ? 0 : entries[i];
}

void detail::warn_of_repair(const std::string& finding, const std::string& repair) {
  const std::string message = finding + ". That is taken for rounding, and " + repair +
                              ". Rare events and queues near full load magnify such a change: give more "
                              "digits, or numbers that add up.";
  if (const WarningHandler handler = warning_handler) return handler(message);
  std::fputs(("burstq: " + message + "\n").c_str(), stderr);
}

}  // namespace burstq
