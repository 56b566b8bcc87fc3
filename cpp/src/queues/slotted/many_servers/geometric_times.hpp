// Times that geometric services make. Where n servers stay busy for t slots, Binomial(n t, p) services end,
// so the time T in which X of them do has
//
//     P(T = t + 1) = sum over j of P(Binomial(n t, p) = j) P(j < X <= j + Binomial(n, p)).
//
// Every term is positive. A tail of X with the ratio r gives T one with the ratio (1 - p + p r)^n.

#pragma once

#include "burstq/distribution.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

/// The slots until no more than `left` of the packets are there, while `servers` work on them.
Distribution time_to_drain(const Distribution& packets, Int left, Int servers, double p);

/// The law of a time plus a service.
Distribution plus_geometric(const Distribution& time, double p);

}  // namespace burstq::detail
