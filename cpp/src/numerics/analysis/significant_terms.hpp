#pragma once

// The truncation of a polynomial: term i is needed where a_i |x|^(n_i - n_peak) >= share a_peak.

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

/// Tells how much of a long polynomial matters at a given modulus of its argument.
class SignificantTerms {
 public:
  SignificantTerms() = default;

  /// The polynomial is the sum of sizes[i] x^powers[i], with increasing powers. A term matters if it reaches
  /// `share` of the term that is the largest at x = 1.
  SignificantTerms(const std::vector<Int>& powers, const std::vector<double>& sizes, double share)
      : matters_from_(sizes.size(), -infinity) {
    const Int peak = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
    const double least = std::log(share * sizes[peak]);
    double earliest = infinity;
    for (Int i = length(sizes) - 1; i > peak; --i) {
      earliest = std::min(earliest, (least - std::log(sizes[i])) / real(powers[i] - powers[peak]));
      matters_from_[i] = earliest;
    }
  }

  /// The number of leading terms to keep: 1 or more.
  Int at(double log_modulus) const {
    return std::upper_bound(matters_from_.begin(), matters_from_.end(), log_modulus) - matters_from_.begin();
  }

 private:
  std::vector<double> matters_from_;  // the log of the least modulus at which this term or a later one does
};

}  // namespace burstq::detail
