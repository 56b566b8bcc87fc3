// The content and the ratios of a DAR(1)/D/s queue, and its result as a whole. The content is max(N + X, 0),
// and the loss ratio is the packets lost in a slot over E[max(X, 0)].

#include <algorithm>
#include <cmath>

#include "distributions/deferred.hpp"
#include "queues/slotted/basics/one_slot_tables.hpp"
#include "queues/slotted/dar/solved.hpp"
#include "support/limits.hpp"

namespace burstq::detail {
namespace {

/// E[min(N, -X); X < 0].
double removed_per_slot(const SolvedDar& solved) {
  const Distribution& backlog = solved.backlog;
  const Atoms& counts = solved.model.counts;
  if (counts.values.front() >= 0) return 0;
  double removed = 0;
  // An overloaded buffer too large to list never comes near empty.
  if (solved.table().first > 0) {
    solved.for_counts_below(0, [&](Int count, double probability) { removed -= probability * real(count); });
    return removed;
  }

  std::vector<double> listed{0};
  Sum sum;
  for (Int n = 0; n < solved.end(); ++n) listed.push_back((sum += backlog.sf(n)).value());
  const double unlisted = backlog.model().excess(solved.end());
  const auto mean_up_to = [&](Int n) {
    return n <= solved.end() ? listed[n] : listed.back() + (unlisted - backlog.model().excess(n));
  };
  solved.for_counts_below(0, [&](Int count, double probability) {
    solved.for_ages(solved.servers() - count, [&](Int fallen, double weight) {
      removed += probability * weight * (mean_up_to(fallen - count) - mean_up_to(fallen));
    });
  });
  return removed;
}

/// Above s, the content is the next backlog plus s. Up to s, it is N + X for the counts below s.
Distribution content_of(const SolvedDar& solved) {
  const Int servers = solved.servers();
  const Atoms& counts = solved.model.counts;
  if (solved.backlog.sf(0) == 0) return clipped_at_zero(counts);
  if (solved.table().first > 0) return content_from(solved.backlog, servers, servers, {0});

  const Int lowest = std::clamp<Int>(counts.values.front(), 0, servers);
  check_table_size(real(servers - lowest));
  std::vector<double> head(servers - lowest + 1);
  const std::vector<double> listed = probabilities_of(solved.backlog, 0, solved.end());
  solved.for_counts_below(servers + 1, [&](Int count, double probability) {
    if (count == servers) {
      head.back() += probability * listed[0];
      return;
    }
    // Backlogs up to `cleared` leave the least content that this count can.
    const Int fall = servers - count;
    const Int cleared = std::max<Int>(-count, 0);
    double* const from = &head[count + cleared - lowest];
    const double rest = solved.for_ages(fall, [&](Int fallen, double weight) {
      const Int start = fallen + cleared;
      const double share = probability * weight;
      from[0] += share * solved.backlog.cdf(start);
      const Int in_table = std::min(fall - cleared, solved.end() - 1 - start);
      for (Int n = 1; n <= in_table; ++n) from[n] += share * listed[start + n];
      for (Int n = std::max<Int>(in_table, 0) + 1; solved.goes_on() && n <= fall - cleared; ++n) {
        from[n] += share * solved.backlog.pmf(start + n);
      }
    });
    from[0] += probability * rest;
  });
  return content_from(solved.backlog, servers, lowest, std::move(head));
}

}  // namespace

SlottedResult complete_result(DarModel model, DarBacklog backlog) {
  // On a coarser lattice the tail falls in stairs, which no constant * ratio^n follows.
  if (backlog.tail && backlog.tail->spacing == 1) {
    backlog.levels.tail = Tail{backlog.tail->constant, std::exp(-backlog.tail->decay)};
  }
  const auto solved = std::make_shared<const SolvedDar>(
      SolvedDar{std::move(model), Distribution(std::move(backlog.levels)), backlog.tail});
  const Int servers = solved->servers();

  SlottedResult result;
  result.diagnostics = std::move(backlog.diagnostics);
  result.backlog = solved->backlog;
  result.work = result.content = deferred([solved] { return content_of(*solved); });

  const double offered = solved->model.marginal.model().excess(0);
  const double removed = removed_per_slot(*solved);
  if (offered > 0) {
    result.loss_ratio = offered == infinity ? 1 : std::min(backlog.lost / offered, 1.0);
    result.removal_ratio = removed / offered;
  }
  // Where most packets are lost, offered - lost has few digits, or none.
  const double accepted =
      result.loss_ratio < 0.5 ? offered - backlog.lost : busy_servers(result.content, servers) + removed;
  result.utilization = std::clamp((accepted - removed) / real(servers), 0.0, 1.0);
  if (result.backlog.sf(0) > 0) {
    result.waiting = deferred([solved, accepted] { return waiting_of(*solved, accepted); });
  }
  result.delay = shifted(result.waiting, 1);
  return result;
}

}  // namespace burstq::detail
