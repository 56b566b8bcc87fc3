// The law of a sum of independent counts, c_n = sum over k of a_k b_(n-k). It takes no FFT, so small
// probabilities keep their digits.

#include "distributions/convolution.hpp"

#include <algorithm>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "numerics/linear/dense.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {

void Weights::add(const Weights& other, double factor) {
  if (other.entries.empty()) return;
  if (entries.empty()) first = other.first;
  check_table_size(real(std::max(end(), other.end()) - std::min(first, other.first)));
  if (other.first < first) entries.insert(entries.begin(), first - other.first, 0);
  first = std::min(first, other.first);
  entries.resize(std::max(end(), other.end()) - first);
  add_scaled(&entries[other.first - first], factor, other.entries.data(), length(other.entries));
}

void Weights::trim(double share) {
  if (entries.empty()) return;
  const double least = std::max(share * *std::max_element(entries.begin(), entries.end()), smallest_normal);
  const auto matters = [&](double entry) { return entry >= least; };
  entries.erase(std::find_if(entries.rbegin(), entries.rend(), matters).base(), entries.end());
  const auto start = std::find_if(entries.begin(), entries.end(), matters);
  first += start - entries.begin();
  entries.erase(entries.begin(), start);
}

Weights weights_of(const Distribution& law, Int low, Int high) {
  const auto [values, probabilities] = clipped_atoms(law, low, high);
  check_table_size(real(values.back() - values.front()));
  Weights listed{values.front(), Vector(values.back() - values.front() + 1)};
  for (Int i = 0; i < length(values); ++i) listed.entries[values[i] - listed.first] = probabilities[i];
  return listed;
}

Weights convolved(const Weights& a, const Weights& b) {
  if (a.entries.empty() || b.entries.empty()) return {};
  const bool a_is_short = length(a.entries) < length(b.entries);
  const Vector& outer = (a_is_short ? a : b).entries;
  const Vector& inner = (a_is_short ? b : a).entries;
  Weights both{a.first + b.first, Vector(outer.size() + inner.size() - 1)};
  for (Int i = 0; i < length(outer); ++i) {
    if (i % 256 == 0) check_interrupt();
    if (outer[i] > 0) add_scaled(&both.entries[i], outer[i], inner.data(), length(inner));
  }
  return both;
}

}  // namespace burstq::detail
