// BMAP/PH/c/N+M, by the exact chain where that is small, and otherwise by the short cut if it passes its
// checks. Any other law of service gets a phase-type law of the same mean and shape.

#include <cmath>
#include <map>

#include "burstq/detail/wording.hpp"
#include "burstq/errors.hpp"
#include "burstq/phase_fit.hpp"
#include "queues/continuous/many_servers/short_cut.hpp"
#include "queues/continuous/many_servers/solvers.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

// In multiplications, of which a second takes about 1e10.
constexpr double quick_work = 3e8;
constexpr double modest_work = 5e10;

constexpr ShortCutAim exact_aim{promised_error, 1e-6, modest_work, false};
constexpr ShortCutAim rough_aim{2e-3, 0.04, modest_work, true};

/// A fit with a misfit above the first is improved if that is cheap, and one above the second is not used in
/// place of a better one that is too large.
constexpr double good_misfit = 0.02;
constexpr double poor_misfit = 0.15;

std::optional<PoolLaw> solve_either_way(const Pool& pool, ShortCutAim aim, double most_work) {
  const SweepCost exact = estimate_cost(pool, std::nullopt);
  const bool can_be_exact = exact.multiplications <= most_work && exact.entries <= real(max_entries);
  // The short cut takes several degrees, so each must be far cheaper than the exact chain.
  const double usual_short_cut = estimate_cost(pool, aim.is_rough ? 3 : 8).multiplications;
  if (length(pool.service.alpha) == 1 ||
      (can_be_exact && exact.multiplications < std::max(quick_work, 4 * usual_short_cut)))
    return solve_pool(pool);
  if (can_be_exact) aim.most_work = std::min(aim.most_work, exact.multiplications / 4);
  if (!can_be_exact) check_levels_fit(pool);
  std::optional<ShortCut> found = solve_by_short_cut(pool, aim);
  if (can_be_exact && !(found && found->error <= aim.wanted)) {
    PoolLaw law = solve_pool(pool);
    law.diagnostics.notes.emplace_back(
        "The short cut for many servers did not settle, so the whole chain was solved.");
    return law;
  }
  if (!found) return std::nullopt;
  Diagnostics& diagnostics = found->law.diagnostics;
  diagnostics.notes.push_back(
      text("The short cut for many servers was taken to degree ", diagnostics.iterations, "."));
  if (!aim.is_rough && found->error > aim.wanted && diagnostics.warnings.empty()) {
    diagnostics.warnings.push_back(text("The service has too many phases for the full accuracy on ",
                                        pool.servers, " servers. The ", "results may have only ",
                                        std::floor(-std::log10(found->error)), " correct digits."));
  }
  return std::move(found->law);
}

std::string too_large(const Pool& pool) {
  return text("The chain for ", pool.servers, " servers with ", pool.service.alpha.size(),
              " phases of service has ", brief(pool.full_states(std::nullopt)),
              " states in a level. It is past the limit of memory or time, and its short cut ",
              "does not settle for this queue. ");
}

Pool fitted_pool(const ContinuousQueue& queue, const PhaseFit& fit) {
  Vector exits = row_sums(fit.T);
  for (double& exit : exits) exit = std::max(-exit, 0.0);
  Pool pool(queue, visited_phases({fit.alpha, fit.T, std::move(exits)}));
  pool.tolerance = rough_aim.tolerable;
  return pool;
}

/// Sizing and sweeps solve one service many times, and a fit may take longer than a solve.
const PhaseFit& remembered_fit(const ServiceTime& service, std::optional<Int> phases) {
  thread_local std::optional<ServiceTime> last;
  thread_local std::map<std::optional<Int>, PhaseFit> fits;
  if (!last || &last->law() != &service.law()) {
    fits.clear();
    last = service;
  }
  const auto known = fits.find(phases);
  return known != fits.end() ? known->second
                             : fits.emplace(phases, fit_phase_type(service, phases)).first->second;
}

/// The usual fit, or a closer one that is still cheap to solve.
PhaseFit best_fit(const ContinuousQueue& queue) {
  PhaseFit fit = remembered_fit(queue.service(), std::nullopt);
  // A law that varies little needs many phases, but only a low degree.
  const Int degree = queue.service().law().var() < 1.5 * std::pow(queue.service().mean(), 2) ? 2 : 4;
  for (const Int phases : {4, 5, 7, 10, 14, 20}) {
    if (phases <= length(fit.alpha)) continue;
    const double states =
        real(queue.arrivals().phases()) * count_states(phases, std::min(degree, queue.servers()));
    if (fit.misfit <= good_misfit || states > 250) break;
    const PhaseFit& closer = remembered_fit(queue.service(), phases);
    if (estimate_cost(fitted_pool(queue, closer), degree).multiplications > 20 * quick_work) break;
    if (closer.misfit < 0.8 * fit.misfit) fit = closer;
  }
  return fit;
}

void mark_approximate(Diagnostics& diagnostics, const PhaseFit& fit, const ServiceLaw& service) {
  diagnostics.notes.insert(
      diagnostics.notes.begin(),
      text("This answer is approximate: a phase-type law of ", fit.alpha.size(),
           fit.alpha.size() > 1 ? " phases" : " phase", " stands in for the service, with a misfit of ",
           std::setprecision(2), fit.misfit, "."));
  if (fit.misfit <= poor_misfit && service.has_moment(2)) return;
  diagnostics.warnings.push_back(text(service.has_moment(2) ? "No phase-type law fits the service well"
                                                            : "The service has an infinite variance",
                                      ", so the waits may be far off. To check them, ", how_to_simulate(),
                                      "."));
}

}  // namespace

std::optional<std::string> assess_phase_type(const ContinuousQueue& queue) {
  if (auto reason = assess_patience(queue)) return reason;
  if (!queue.service().law().phases) return "The phase-type method needs a PhaseType as the service.";
  return std::nullopt;
}

ContinuousResult solve_phase_type(const ContinuousQueue& queue) {
  check_stable(queue);
  const Pool pool(queue, visited_phases(queue.service().law().phases.value_or(PhaseForm())));
  if (auto law = solve_either_way(pool, exact_aim, max_pool_work))
    return pool_result(queue, pool, *std::move(law));
  throw LimitError(text(too_large(pool), "Try ", method_setting("phase-fit"), " for an approximate answer. ",
                        smaller_pool()));
}

std::optional<std::string> assess_phase_fit(const ContinuousQueue& queue) {
  if (auto reason = assess_patience(queue)) return reason;
  if (queue.service().law().is_constant()) return "No phase-type law is near enough to a constant service.";
  return std::nullopt;
}

ContinuousResult solve_phase_fit(const ContinuousQueue& queue) {
  check_stable(queue);
  for (PhaseFit fit = best_fit(queue);;) {
    const Pool pool = fitted_pool(queue, fit);
    if (auto law = solve_either_way(pool, rough_aim, modest_work)) {
      mark_approximate(law->diagnostics, fit, queue.service().law());
      return pool_result(queue, pool, *std::move(law));
    }
    fit = remembered_fit(queue.service(), length(fit.alpha) * 3 / 4);
    if (fit.misfit > poor_misfit || length(fit.alpha) == 1)
      throw LimitError(text(too_large(pool), "For this queue, ", how_to_simulate(), "."));
  }
}

}  // namespace burstq::detail
