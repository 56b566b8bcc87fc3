// The quick replay for s one-slot servers and the capacity K, by Lindley's recursion:
//
//     content = min(backlog + count, K),      next backlog = max(content - s, 0).

#include "simulation/runs/replay_by_content.hpp"

#include <algorithm>

#include "distributions/deferred.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

Distribution law_of_tally(const std::vector<Int>& times) {
  Table table;
  table.weights.assign(times.begin(), times.end());
  while (!table.weights.empty() && table.weights.back() == 0) table.weights.pop_back();
  return table.weights.empty() ? Distribution(0) : Distribution(std::move(table));
}

}  // namespace

std::optional<SlottedResult> replay_by_content(const std::vector<Int>& counts, const SlottedQueue& queue,
                                               Int bound) {
  const Int servers = queue.servers, capacity = queue.capacity.value_or(largest_count);
  std::vector<Int> contents;
  Int backlog = 0, size = 0;
  double lost = 0;
  for (const Int count : counts) {
    if (count < 0 || count > largest_count) return std::nullopt;
    const Int content = std::min(backlog + count, capacity);
    if (content >= size) {
      if (content >= bound) return std::nullopt;
      check_interrupt();
      contents.resize(size = content + content / 4 + 16);
    }
    ++contents[content];
    lost += real(backlog + count - content);
    backlog = std::max<Int>(content - servers, 0);
  }

  // Each content leaves the next slot's backlog. The first backlog is 0, and the last is never seen.
  std::vector<Int> backlogs(size), waits(size / servers + 1);
  double busy = 0, accepted = 0;
  for (Int n = 0; n < size; ++n) {
    backlogs[std::max<Int>(n - servers, 0)] += contents[n];
    busy += real(std::min(n, servers)) * real(contents[n]);
  }
  ++backlogs[0];
  --backlogs[backlog];
  // A packet takes a place in each slot whose backlog ends at or before that place, and whose content does
  // not.
  for (Int place = 0, takers = 0, wait = 0; place < size; ++wait) {
    for (const Int end = std::min(place + servers, size); place < end; ++place) {
      waits[wait] += takers += backlogs[place] - contents[place];
    }
    accepted += real(waits[wait]);
  }

  SlottedResult result;
  result.backlog = law_of_tally(backlogs);
  result.work = result.content = law_of_tally(contents);
  result.waiting = law_of_tally(waits);
  result.delay = shifted(result.waiting, 1);
  result.loss_ratio = lost > 0 ? lost / (accepted + lost) : 0;
  result.utilization = busy / real(servers) / real(length(counts));
  return result;
}

}  // namespace burstq::detail
