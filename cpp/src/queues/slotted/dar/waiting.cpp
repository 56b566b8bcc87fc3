// The waiting time in a DAR(1)/D/s queue (Theorems 5.3 and 3.7.1 of the two papers, counted place by place).

#include <algorithm>
#include <cmath>

#include "queues/slotted/basics/one_slot_tables.hpp"
#include "queues/slotted/dar/solved.hpp"

namespace burstq::detail {
namespace {

/// How often a negative count clears each place from `first` to before `end`: P(N + X < place <= N).
std::vector<double> clearing_rates(const SolvedDar& solved, Int first, Int end) {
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
std::optional<Tail> waiting_tail(const SolvedDar& solved, double accepted) {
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

/// P(N = n | X = s + jump) for each n below the length of `listed`, which holds P(N = n).
std::vector<double> backlog_given(const SolvedDar& solved, Int jump, std::vector<double> listed) {
  const double beta = solved.model.beta;
  const Int size = length(listed);
  if (jump < 0) {
    std::vector<double> given(size);
    const double rest = solved.for_ages(-jump, [&](Int fallen, double weight) {
      given[0] += weight * solved.backlog.cdf(fallen);
      for (Int n = 1; n < size; ++n) given[n] += weight * solved.backlog.pmf(fallen + n);
    });
    given[0] += rest;
    return given;
  }
  const Int top = solved.model.queue.capacity.value_or(largest_count) - solved.servers();
  for (Int n = 0; jump > 0 && n < std::min(size, top); ++n) {
    listed[n] = (1 - beta) * listed[n] + (n >= jump ? beta * listed[n - jump] : 0);
    if (top < size && n + jump >= top) listed[top] += beta / (1 - beta) * listed[n];
  }
  return listed;
}

/// The packets per slot that find a free server.
double served_at_once(const SolvedDar& solved) {
  const Int servers = solved.servers();
  const std::vector<double> listed =
      probabilities_of(solved.backlog, 0, solved.goes_on() ? servers : std::min(servers, solved.end()));
  double served = 0;
  solved.for_counts_below(largest_count + 1, [&](Int count, double probability) {
    if (count <= 0) return;
    const std::vector<double> given = backlog_given(solved, count - servers, listed);
    for (Int n = 0; n < length(given); ++n)
      served += probability * given[n] * real(std::min(count, servers - n));
  });
  return served;
}

}  // namespace

Distribution waiting_of(const SolvedDar& solved, double accepted) {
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
  return finish_waiting(std::move(table), accepted, [&] { return served_at_once(solved); });
}

}  // namespace burstq::detail
