#pragma once

#include <string>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

// P holds probabilities or rates. Its diagonal is not read.

/// The classes of states that the chain cannot leave, each in increasing order, and ordered by their first
/// states.
std::vector<std::vector<Int>> closed_classes(const Matrix& P);

/// The only closed class. Where there are several, throws a ModelError that lists them and calls the chain
/// `name`.
std::vector<Int> only_closed_class(const Matrix& P, const std::string& name);

/// The stationary vector that lies on the given closed class, with every entry to relative accuracy.
Vector stationary_on(const Matrix& P, const std::vector<Int>& closed_class);

/// The stationary vector of a chain that must have one closed class.
inline Vector stationary_vector(const Matrix& P, const std::string& name) {
  return stationary_on(P, only_closed_class(P, name));
}

/// "{0, 1, 4}", cut short if it is long.
std::string shown_states(const std::vector<Int>& states);

}  // namespace burstq::detail
