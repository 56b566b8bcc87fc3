#pragma once

// The integrals A and E of counts.cpp where some phases are fast. P(z, t) is interpolated on panels, and the
// service law integrates the polynomials. A panel is narrowed until its error is negligible in each entry of
// the integrals, however small that entry is.

#include <vector>

#include "arrivals/bmap/integrands.hpp"
#include "arrivals/bmap/squaring.hpp"

namespace burstq::detail {

/// One table for each integrand, over the services up to `end`.
std::vector<Counts> stiff_counts(const Bmap& process, const ServiceLaw& service, const CountTruncation& cut,
                                 const Integrands& integrands, double end);

/// The panels that those integrals take, up to the end of the squares.
std::vector<TimePanel> counting_panels(CountSquares& squares, const ServiceLaw& service);

}  // namespace burstq::detail
