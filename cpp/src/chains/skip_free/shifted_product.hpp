#pragma once

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

/// With a = [a_0, a_1, ...] in blocks as wide as b is high, m: adds to c each a_u b, moved u m columns to the
/// right, as far as c reaches. Each row of b must have a.cols readable zeros before it.
///
/// One product at a time would pass over c for every block. This keeps a tile of c in registers for them all.
void add_shifted_products(View c, ConstView a, ConstView b);

}  // namespace burstq::detail
