// DAR(p) as a D-BMAP, whose phase is the last p counts. With b the marginal law,
//
//     P(X_t = k | the past) = (1 - beta) b_k + beta sum over i of lags_i [X_(t-i) = k].

#include <cmath>

#include "arrivals/basics/lumping.hpp"
#include "burstq/dar.hpp"
#include "burstq/dbmap.hpp"
#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

bool Dar::has_finite_memory() const { return beta_ == 0 || marginal_.support().second < infinity; }

DbmapSize Dar::dbmap_size() const {
  const double most = truncation_count(marginal_);
  if (beta_ == 0) return {1, most + 1};
  const double kinds =
      most > 1e5 ? most : real(length(clipped_atoms(marginal_, 0, static_cast<Int>(most)).values));
  return {std::pow(kinds, real(order())), most + 1};
}

Dbmap Dar::as_dbmap(Int most) const {
  if (const double negative = marginal_.cdf(-1); negative > 0) {
    throw UnsupportedModelError(
        text("A count is negative with probability ", brief(negative),
             ", and only DAR(1) with one-slot service is solved with negative counts."));
  }
  check_dbmap_size(1, real(most) + 1);
  const Atoms counts = clipped_atoms(marginal_, 0, most);
  const std::vector<Int>& values = counts.values;
  const Int kinds = length(values);
  const Int memory = beta_ == 0 ? 0 : order();
  check_dbmap_size(std::pow(real(kinds), real(memory)), real(values.back()) + 1);

  // A phase is a number in base `kinds`, whose last digit is the latest count.
  const auto phases = static_cast<Int>(std::llround(std::pow(real(kinds), real(memory))));
  Blocks blocks(values.back() + 1, Matrix(phases, phases));
  for (Int phase = 0; phase < phases; ++phase) {
    const auto move = [&](Int kind) -> double& {
      return blocks[values[kind]](phase, (phase * kinds + kind) % phases);
    };
    for (Int kind = 0; kind < kinds; ++kind) move(kind) = (1 - beta_) * counts.probabilities[kind];
    for (Int lag = 0, digits = phase; lag < memory; ++lag, digits /= kinds)
      move(digits % kinds) += beta_ * lags_[lag];
  }
  return Dbmap(std::move(blocks));
}

}  // namespace burstq
