// Long phases and large counts make a table of millions of levels, where a quantile needs only the first few.

#pragma once

#include "chains/skip_free/levels.hpp"
#include "distributions/deferred.hpp"

namespace burstq::detail {

/// Whether the levels have no end, and their table is costly.
bool has_costly_table(const Levels& levels);

/// Lets the law of read_out, on long levels, give P(X > n) from the levels up to n alone.
void add_near_tail(Known& known, const std::shared_ptr<const Levels>& levels, const Vector& head,
                   const Matrix& kernel);

}  // namespace burstq::detail
