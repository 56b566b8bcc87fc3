#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace burstq {

/// How an answer was reached, and how far it can be trusted.
struct Diagnostics {
  std::string method;
  std::int64_t iterations = 0;
  double residual = 0;                ///< of the equation that defines the answer
  double truncated_mass = 0;          ///< the probability that the method left out
  std::vector<std::string> warnings;  ///< each promise of accuracy that this answer cannot keep
  /// What else a reader should know: that the answer is approximate, or why another method passed it on.
  std::vector<std::string> notes = {};
  /// The method solves a model that is only close to the one given. `notes` say how.
  bool approximate = false;
};

}  // namespace burstq
