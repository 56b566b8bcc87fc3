#pragma once

#include "chains/skip_free/skip_free.hpp"
#include "queues/continuous/one_server/departures.hpp"
#include "queues/continuous/one_server/unbounded_series.hpp"

namespace burstq::detail {

/// BMAP/G/1 without a capacity at its departures, as a chain of M/G/1 type.
struct UnboundedChain {
  UnboundedChain(const ContinuousQueue& queue, const CountTruncation& cut);

  EmptyLevel empty_level(const ContinuousQueue& queue) const;

  ServiceArrivals<double> counts;
  SteadyState steady;
};

/// For a service whose tail is too long to list. Counts of arrivals are lumped from a cap on, which changes
/// nothing well below the cap once G^cap has forgotten its first phase. The cap is `least` or more, and is
/// doubled until that holds; what error is left goes into the diagnostics.
UnboundedChain lumped_chain(const ContinuousQueue& queue, Int least);

/// The content for such a service. Its probabilities are tabulated as far as they are asked for.
Distribution long_tailed_content(const ContinuousQueue& queue, EmptyLevel empty_level, double mean);

}  // namespace burstq::detail
