#pragma once

// Tells rounded input from mistaken input. A row that misses its sum is rounded if the digits to which its
// entries were typed account for the miss: three entries of four decimals may miss by 1.5e-4.

#include <string>
#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

enum class Miss : std::uint8_t {
  harmless,  ///< repaired in silence
  notable,   ///< repaired with a warning
  mistake,   ///< refused
};

/// Whether a miss is harmless whatever the row holds.
inline bool is_tiny_miss(double miss, double total) { return miss <= 2e-6 * total; }

/// For a row whose sum is off by `miss` >= 0. `total` is 1 for probabilities, and for rates that of leaving.
Miss judge_miss(const std::vector<double>& row, double miss, double total);

/// Sets to 0 the entries that are below it only by the rounding of numbers of this size, as 1 - 0.8 - 0.2 is.
void clear_negative_noise(double* entries, Int count, double size);

/// Reports a notable miss. `finding` is such as "Row 2 of P sums to 0.9999", and `repair` "it is scaled to
/// 1".
void warn_of_repair(const std::string& finding, const std::string& repair);

}  // namespace burstq::detail
