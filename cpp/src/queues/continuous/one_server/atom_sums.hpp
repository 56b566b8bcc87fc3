#pragma once

// The law of a sum of services that take listed values.

#include <algorithm>
#include <utility>
#include <vector>

#include "service/service_law.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {

using Atom = std::pair<double, double>;  // a time and its probability

/// In order, with equal times joined.
inline std::vector<Atom> merged(std::vector<Atom> atoms) {
  std::sort(atoms.begin(), atoms.end());
  std::vector<Atom> distinct;
  for (const auto& [time, mass] : atoms) {
    if (distinct.empty() || time > distinct.back().first * (1 + same_time)) distinct.emplace_back(time, 0);
    distinct.back().second += mass;
  }
  return distinct;
}

/// From the law of `count` services, that of one more.
inline std::vector<Atom> with_one_more(const std::vector<Atom>& sums, Int count, const ServiceLaw& service) {
  if (service.is_constant()) return {{real(count + 1) * service.mean(), 1}};
  std::vector<Atom> longer;
  for (const auto& [time, mass] : sums) {
    for (const Piece& atom : service.pieces()) {
      if (mass * atom.mass > 1e-30) longer.emplace_back(time + atom.to, mass * atom.mass);
    }
  }
  return merged(std::move(longer));
}

}  // namespace burstq::detail
