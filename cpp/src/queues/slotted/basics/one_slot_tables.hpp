#pragma once

// With one-slot service, most of the content and the waiting time follow from the backlog alone, whatever the
// arrivals.

#include <functional>
#include <vector>

#include "burstq/distribution.hpp"
#include "distributions/convolution.hpp"
#include "distributions/model.hpp"

namespace burstq::detail {

/// P(X = n) for first <= n < end.
std::vector<double> probabilities_of(const Distribution& law, Int first, Int end);

/// The law of max(X, 0).
Distribution clipped_at_zero(const Atoms& counts);

/// The content, given its probabilities from `lowest` to `servers`. Above that it is the next backlog plus
/// `servers`.
Distribution content_from(const Distribution& backlog, Int servers, Int lowest, std::vector<double> head);

/// E[min(content, servers)].
double busy_servers(const Distribution& content, Int servers);

/// The packets per slot that will wait w slots, as weights, for w from 1 up. Place i of the queue is filled
/// as often as it is emptied, which service does with probability P(i - s <= backlog < i).
Table waiting_from(const Distribution& backlog, Int servers, double accepted);

/// Adds the weight at 0: what is left of `accepted`, or `served_at_once()` where too little is left to trust.
Distribution finish_waiting(Table waiting, double accepted, const std::function<double()>& served_at_once);

}  // namespace burstq::detail
