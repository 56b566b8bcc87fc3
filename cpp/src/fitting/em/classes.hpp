#pragma once

#include <vector>

#include "fitting/em/forward_backward.hpp"

namespace burstq::detail {

/// Counts or batch sizes, grouped with their neighbours where there are too many different ones. The phases
/// differ in the classes that they bring, and share the law within each. Given a parameter for every rare
/// value, EM would learn the trace by heart and miss its correlation.
struct SizeClasses {
  struct Size {
    Int value;
    Int group;
    double share;  ///< of its class
  };

  /// The values are 0 or more.
  SizeClasses(const std::vector<Int>& values, Int most_classes);
  Int count() const { return length(frequencies); }

  std::vector<Size> sizes;  ///< rising
  Symbols series;           ///< the class of each value
  Vector frequencies;       ///< of the classes
  double log_shares = 0;    ///< what the shares add to the log-likelihood
};

}  // namespace burstq::detail
