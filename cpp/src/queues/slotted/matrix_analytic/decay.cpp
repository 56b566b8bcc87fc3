// The decay rate t of an unbounded queue's work, from the Perron root of a tilted chain (Chang, Performance
// Guarantees in Communication Networks, 2000). With D and S the pgfs of a slot and of a service,
//
//     spectral radius of D(S(e^t)) = e^(t servers).
//
// Events that are too rare to show in any probability can still decide it, so the laws are truncated with it
// in view.

#include <cmath>

#include "burstq/errors.hpp"
#include "numerics/analysis/roots.hpp"
#include "numerics/linear/gth.hpp"
#include "queues/slotted/matrix_analytic/queue.hpp"

namespace burstq::detail {
namespace {

/// log E[e^(t S)].
double log_growth(const Weights& service, double t) {
  const auto term = [&](Int i) { return std::log(service.entries[i]) + t * real(service.first + i); };
  double largest = -infinity;
  for (Int i = 0; i < length(service.entries); ++i) largest = std::max(largest, term(i));
  double sum = 0;
  for (Int i = 0; i < length(service.entries); ++i) sum += std::exp(term(i) - largest);
  return largest + std::log(sum);
}

bool spectral_radius_below_one(Matrix moves) {
  if (!(sum(moves.data(), moves.size()) < infinity)) return false;
  try {
    const GthFactors finite(std::move(moves));
    return true;
  } catch (const ConvergenceError&) {
    return false;
  }
}

}  // namespace

TailDecay tail_decay(const Dbmap& arrivals, const Weights& service, Int servers) {
  const std::vector<Matrix>& blocks = arrivals.blocks();
  // The root of rho(D(S(e^t))) = e^(t s).
  const auto side = [&](double t) {
    const double per_packet = log_growth(service, t);
    Matrix tilted(arrivals.phases(), arrivals.phases());
    for (Int k = 0; k < length(blocks); ++k)
      add(tilted, blocks[k], std::exp(per_packet * real(k) - t * real(servers)));
    return spectral_radius_below_one(std::move(tilted)) ? -1.0 : infinity;
  };
  const double per_slot = root_from_below(side, 1e-12, 700, 1e-3);
  return {per_slot, log_growth(service, per_slot)};
}

}  // namespace burstq::detail
