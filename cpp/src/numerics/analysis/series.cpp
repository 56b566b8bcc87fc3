// Products and quotients of power series: c_n = sum over k of a_k b_(n-k), directly or by FFT, and 1 / b by
// Newton's iteration y <- y (2 - b y) (Knuth, TAOCP vol. 2, 4.7).

#include "numerics/analysis/series.hpp"

#include "numerics/analysis/fft.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

bool is_short(Int terms, Int count) {
  return std::min(terms, count) <= 64 || real(terms) * real(count) <= 1e8;
}

Vector padded(const Vector& a, Int from, Int terms, Int size) {
  Vector part(a.begin() + std::min(from, length(a)), a.begin() + std::min(from + terms, length(a)));
  part.resize(size);
  return part;
}

Vector product_by_fft(const Vector& a, const Vector& b, Int count) {
  const Int size = fast_fft_length(std::max(std::min(length(a), count) + std::min(length(b), count), count));
  RealFft fft(size);
  Spectrum first;
  Spectrum second;
  fft.forward(padded(a, 0, count, size), first);
  check_interrupt();
  fft.forward(padded(b, 0, count, size), second);
  check_interrupt();
  for (Int k = 0; k < length(first); ++k) first[k] *= second[k];
  Vector both(size);
  fft.inverse(first, both);
  both.resize(count);
  return both;
}

/// Takes `a` a stretch at a time, so that the transforms stay in the cache where the lags are few.
Vector lagged_by_fft(const Vector& a, const Vector& b, Int count) {
  const Int stretch = std::min(std::max<Int>(2 * count, 1 << 14), length(a));
  const Int size = fast_fft_length(stretch + count);
  RealFft fft(size);
  Spectrum first;
  Spectrum second;
  Spectrum total(size / 2 + 1);
  for (Int from = 0; from < length(a); from += stretch) {
    check_interrupt();
    fft.forward(padded(a, from, stretch, size), first);
    fft.forward(padded(b, from, size, size), second);
    for (Int k = 0; k < length(total); ++k) total[k] += std::conj(first[k]) * second[k];
  }
  Vector products(size);
  fft.inverse(total, products);
  products.resize(count);
  return products;
}

}  // namespace

Vector series_product(const Vector& a, const Vector& b, Int count) {
  if (length(a) > length(b)) return series_product(b, a, count);
  const Int terms = std::min(length(a), count);
  if (!is_short(terms, std::min(length(b), count))) return product_by_fft(a, b, count);
  const FlushDenormals flush;
  Vector both(count);
  for (Int i = 0; i < terms; ++i) add_scaled(&both[i], a[i], b.data(), std::min(length(b), count - i));
  return both;
}

Vector series_quotient(const Vector& a, const Vector& b, Int count) {
  if (is_short(std::min(length(b), count), count)) {
    const FlushDenormals flush;
    Vector quotient = padded(a, 0, count, count);
    for (Int i = 0; i + 1 < count; ++i) {
      check_interrupt(i);
      add_scaled(&quotient[i + 1], -quotient[i], b.data() + 1, std::min(length(b), count - i) - 1);
    }
    return quotient;
  }
  // Newton's step doubles the coefficients of 1 / b that are right: y <- y - y (b y - 1).
  const Int half = (count + 1) / 2;
  Vector inverse = series_quotient({1}, b, half);
  const Vector nearly_one = series_product(b, inverse, count);
  const Vector miss(nearly_one.begin() + half, nearly_one.end());
  for (const double term : series_product(inverse, miss, count - half)) inverse.push_back(-term);
  return series_product(a, inverse, count);
}

Vector lagged_products(const Vector& a, const Vector& b, Int count) {
  const Int lags = std::min(count, length(b));
  Vector products(lags);
  if (is_short(length(a), lags)) {
    const FlushDenormals flush;
    for (Int j = 0; j < lags; ++j) products[j] = dot(a.data(), &b[j], std::min(length(a), length(b) - j));
  } else {
    products = lagged_by_fft(a, b, lags);
  }
  products.resize(count);
  return products;
}

}  // namespace burstq::detail
