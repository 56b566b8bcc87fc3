// Content, waiting and the ratios of a DAR(1)/D/s queue, from the law of its backlog N.
// Given the count X = j of a slot, N is its own stationary law moved by a geometric number of jumps j - s.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "burstq/errors.hpp"
#include "distributions/deferred.hpp"
#include "queues/dar_model.hpp"
#include "queues/one_slot_tables.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

// Terms this far below the first change no digit.
constexpr double negligible = 1e-20;

struct Solved {
  DarModel model;
  Distribution backlog;
  std::optional<LatticeTail> tail;

  Int servers() const { return model.queue.servers; }
  const Table& table() const { return backlog.table(); }
  Int end() const { return table().first + length(table().weights); }
  bool goes_on() const { return table().period > 0; }

  /// Calls visit(count, probability) for the counts below `limit`, nearest first.
  template <class Visit>
  void for_counts_below(Int limit, const Visit& visit) const {
    const auto& [values, probabilities] = model.counts;
    for (Int i = std::lower_bound(values.begin(), values.end(), limit) - values.begin() - 1; i >= 0; --i) {
      check_interrupt();
      visit(values[i], probabilities[i]);
    }
  }

  /// Calls visit(i fall, (1 - beta) beta^i) for each age i of a run that matters, and returns the weight
  /// left.
  template <class Visit>
  double for_ages(Int fall, const Visit& visit) const {
    const double least = negligible * backlog.sf(0);
    double weight = 1;
    for (Int fallen = 0; weight > negligible && weight * backlog.sf(fallen) > least; fallen += fall) {
      visit(fallen, (1 - model.beta) * weight);
      weight *= model.beta;
    }
    return weight;
  }
};

/// E[min(N, -X); X < 0].
double removed_per_slot(const Solved& solved) {
  double removed = 0;
  // In an overloaded buffer too large to list, the backlog never comes near 0.
  const bool always_enough = solved.table().first > 0;
  solved.for_counts_below(0, [&](Int count, double probability) {
    if (always_enough) {
      removed -= probability * real(count);
      return;
    }
    solved.for_ages(solved.servers() - count, [&](Int fallen, double weight) {
      const Int most = solved.goes_on() ? -count : std::min(-count, solved.end() - fallen);
      double sum = 0;
      for (Int n = 0; n < most; ++n) sum += solved.backlog.sf(fallen + n);
      removed += probability * weight * sum;
    });
  });
  return removed;
}

/// Above s, the content is the next backlog plus s. Up to s, it is N + X for the counts below s.
Distribution content_of(const Solved& solved) {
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

/// How often a negative count clears each place from `first` to before `end`: P(N + X < place <= N).
std::vector<double> clearing_rates(const Solved& solved, Int first, Int end) {
  const double beta = solved.model.beta;
  const Int size = end - first;
  const Int deepest = -solved.model.counts.values.front();
  const Int widest = solved.goes_on() ? deepest : std::min(deepest, size);
  const std::vector<double> listed = probabilities_of(solved.backlog, first, end + widest);
  std::vector<double> rates(size);
  std::vector<double> window(size);  // P(place <= N < place + width)
  std::vector<double> given(size);   // the same, given the count
  Int width = 0;
  solved.for_counts_below(0, [&](Int count, double probability) {
    for (; width < std::min(-count, widest); ++width) {
      for (Int i = 0; i < size; ++i) window[i] += listed[i + width];
    }
    const Int fall = solved.servers() - count;
    // Past the table all is geometric, or 0.
    const double decay = solved.table().decay;
    const double later = solved.goes_on() ? beta * std::exp(-decay * real(fall)) : 0;
    for (Int i = size - 1; i >= 0; --i) {
      given[i] = (1 - beta) * window[i];
      given[i] = i + fall < size ? given[i] + beta * given[i + fall] : given[i] / (1 - later);
      rates[i] += probability * given[i];
    }
  });
  return rates;
}

/// The tail of waiting: P(W > w) accepted = the sum of P(N > n) over s w <= n < s (w + 1), plus the clearing
/// of all the places after those.
std::optional<Tail> waiting_tail(const Solved& solved, double accepted) {
  if (!solved.tail || solved.servers() % solved.tail->spacing != 0) return std::nullopt;
  const double decay = solved.tail->decay;
  const Int spacing = solved.tail->spacing;
  const double beta = solved.model.beta;
  const auto window = [&](Int width) {
    return real(spacing) * std::expm1(-decay * real(width)) / std::expm1(-decay * real(spacing));
  };
  const double ratio = std::exp(-decay * real(solved.servers()));
  double sum = window(solved.servers());
  solved.for_counts_below(0, [&](Int count, double probability) {
    const double fall = real(solved.servers() - count);
    sum +=
        probability * ratio * window(-count) * (1 - beta) / ((1 - beta) - beta * std::expm1(-decay * fall));
  });
  return Tail{solved.tail->constant * sum / accepted, ratio};
}

Distribution waiting_of(const Solved& solved, const Distribution& content, double accepted) {
  const Int servers = solved.servers();
  Table table = waiting_from(solved.backlog, servers, accepted);
  if (solved.model.counts.values.front() < 0) {
    // The papers divide by E[X]. Each place that is cleared is filled once more, so it adds to the packets
    // that wait.
    const Int first = std::max<Int>(solved.table().first, 1);
    const Int last_wait = table.first + length(table.weights);
    const Int end = solved.goes_on() ? last_wait * servers + 1 : solved.end();
    const std::vector<double> rates = clearing_rates(solved, first, end);
    for (Int place = first; place < end; ++place) {
      table.weights[(place - 1) / servers - table.first] += rates[place - first];
    }
  }
  table.tail = waiting_tail(solved, accepted);
  return finish_waiting(std::move(table), content, servers, accepted);
}

}  // namespace

SlottedResult complete_result(DarModel model, DarBacklog backlog) {
  // On a coarser lattice the tail falls in stairs, which no constant * ratio^n follows.
  if (backlog.tail && backlog.tail->spacing == 1) {
    backlog.levels.tail = Tail{backlog.tail->constant, std::exp(-backlog.tail->decay)};
  }
  const auto solved = std::make_shared<const Solved>(
      Solved{std::move(model), Distribution(std::move(backlog.levels)), backlog.tail});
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
    result.waiting = deferred(
        [solved, content = result.content, accepted] { return waiting_of(*solved, content, accepted); });
  }
  result.delay = shifted(result.waiting, 1);
  return result;
}

}  // namespace burstq::detail
