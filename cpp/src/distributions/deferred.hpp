#pragma once

#include <functional>
#include <optional>

#include "burstq/distribution.hpp"

namespace burstq::detail {

/// What a solver knows of a distribution without working it out.
struct Known {
  std::optional<double> mean = std::nullopt;
  std::optional<double> var = std::nullopt;
  std::optional<Tail> tail = std::nullopt;
  /// Asked where `tail` is empty, by a solver whose table does not reach the tail.
  std::function<std::optional<Tail>()> find_tail = nullptr;
  /// Gives nothing at a point where the table is the more accurate.
  std::function<std::optional<std::complex<double>>(std::complex<double>)> pgf = nullptr;
  /// P(X > n) for n >= 0, where that is cheaper than the table.
  std::function<std::optional<double>(std::int64_t)> sf = nullptr;
  std::optional<std::pair<double, double>> support = std::nullopt;
};

/// A distribution that calls `build` when it is first asked for anything that is not `known`.
/// If `build` throws, the error reaches whoever asked, and the next question tries again.
Distribution deferred(std::function<Distribution()> build, Known known = {});

/// The law of X + by, for a result X. Deferred.
Distribution shifted(const Distribution& law, std::int64_t by);

}  // namespace burstq::detail
