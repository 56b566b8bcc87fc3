// The DAR papers' own method. Watched when a count is drawn afresh, and in every slot whose count is below s,
// the backlog is a Markov renewal process with finitely many phases: one for each such count, and one for
// "fresh". A whole run of counts above s is a single step, of size l with probability g_l. The source is
// Abraham and Jose, with the corrections of docs/papers.md.

#include <cmath>

#include "burstq/detail/wording.hpp"
#include "burstq/errors.hpp"
#include "chains/skip_free/readout.hpp"
#include "chains/walk/bounded.hpp"
#include "queues/slotted/dar/method.hpp"
#include "queues/slotted/dar/model.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

std::string use_the_walk() { return text("Use ", method_setting("random-walk"), "."); }

struct EmbeddedChain {
  /// Steps are cut at `longest` levels either way.
  EmbeddedChain(const Steps& steps, double standing, Int longest_up, Int longest_down)
      : fresh(length(steps.down.jumps)) {
    const double beta = steps.up.beta;
    const Int m = fresh + 1;
    chain.down = fresh > 0 ? std::min(steps.down.jumps.back(), longest_down) : 0;
    if (const double entries = 4 * (real(chain.down) + real(longest_up)) * real(m) * real(m);
        entries > real(max_entries)) {
      check_entries(
          entries, text("The papers' chain, with ", m, " phases and steps of up to ", longest_up, " levels,"),
          use_the_walk());
    }
    chain.blocks.assign(chain.down + longest_up + 1, Matrix(m, m));
    for (Int i = 0; i < fresh; ++i) {
      Matrix& block = chain.blocks[chain.down - std::min(steps.down.jumps[i], chain.down)];
      block(i, i) = beta;
      block(i, fresh) = 1 - beta;
      block(fresh, i) = steps.down.probabilities[i] * beta;
      block(fresh, fresh) += steps.down.probabilities[i] * (1 - beta);
    }
    // The papers misprint g_l. It is the sum over the divisors i of l of b_(s+i) (1 - beta) beta^(l/i - 1).
    Vector g = steps.up.pmf(longest_up, 0);
    g[0] = standing;
    g.back() += steps.up.beyond(longest_up);
    for (Int l = 0; l <= longest_up; ++l) chain.blocks[chain.down + l](fresh, fresh) = g[l];

    // Theorem 5.2, summed over the counts: the slots that one step spends l levels above its start.
    slots = Matrix(longest_up + 1, m);
    for (Int i = 0; i < m; ++i) slots(0, i) = 1;
    for (Int l = 0; l <= longest_up; ++l) slots(l, fresh) += g[l] * beta / (1 - beta);
  }

  Int fresh;
  ReflectedChain chain;
  Matrix slots;
};

DarBacklog unbounded_by_blocks(const DarModel& model) {
  const Int spacing = model.steps().spacing();
  const Steps steps = model.steps().divided(spacing);
  const auto [tolerance, spare, longest] = cut_steps(steps);
  const EmbeddedChain embedded(steps, model.marginal.pmf(model.queue.servers), longest, largest_count);
  ReflectedLaw law = solve_reflected(embedded.chain);

  const auto root = model.tail_root();
  const double cut_off = steps.up.excess(longest) / spare;
  const bool whole = model.marginal.sf(model.counts.values.back()) == 0;
  // The steps that are cut must have no part in the decay.
  const double log_share =
      root ? std::log(cut_off + (whole ? 0 : tolerance)) + root->decay * real(spacing * longest) : 0;
  const Truncation cut{cut_off + (whole ? 0 : tolerance), log_share < -20};
  DarBacklog backlog{read_out(law, embedded.slots, cut).table(), std::nullopt, 0, std::move(law.diagnostics)};
  backlog.diagnostics.truncated_mass = cut.mass;
  if (const auto tail = std::exchange(backlog.levels.tail, std::nullopt)) {
    backlog.tail = LatticeTail{tail->constant, backlog.levels.decay / real(spacing), spacing};
  }
  spread(backlog.levels, spacing);
  return backlog;
}

DarBacklog bounded_by_blocks(const DarModel& model, Int top) {
  if (top > max_walk_levels) {
    throw LimitError(text("The papers' chain would have ", top, " levels, and the limit is ", max_walk_levels,
                          ". ", use_the_walk()));
  }
  const Steps steps = model.steps();
  const Int longest = std::min(steps.up.cutoff(smallest_normal, top), top);
  const EmbeddedChain embedded(steps, model.marginal.pmf(model.queue.servers), longest, top);
  const Matrix levels = solve_reflected(embedded.chain, top);

  Vector run_starts(top + 1);
  for (Int n = 0; n <= top; ++n) run_starts[n] = levels(n, embedded.fresh);
  DarBacklog backlog;
  backlog.levels = clipped_law(convolve_levels(levels, embedded.slots), top).table();
  backlog.lost = (1 - model.beta) * mean_overflow(run_starts, steps.up);
  backlog.diagnostics.iterations = top + 1;
  backlog.diagnostics.residual =
      balance_at_zero(run_starts, steps.up, steps.down.tails(steps.down.pmf(top, 0)));
  return backlog;
}

}  // namespace

SlottedResult solve_embedded_chain(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  return solve_dar(DarModel(arrivals, queue), {unbounded_by_blocks, bounded_by_blocks});
}

}  // namespace burstq::detail
