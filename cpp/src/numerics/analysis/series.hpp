#pragma once

// Power series, by their first `count` coefficients. Long ones go by FFT, whose error is relative to the
// largest coefficient; short ones keep the digits of each.

#include "numerics/linear/dense.hpp"

namespace burstq::detail {

Vector series_product(const Vector& a, const Vector& b, Int count);

/// a / b, where b[0] is 1.
Vector series_quotient(const Vector& a, const Vector& b, Int count);

/// The sum over m of a[m] b[m + j], for each j.
Vector lagged_products(const Vector& a, const Vector& b, Int count);

}  // namespace burstq::detail
