// The product of two polynomials of small blocks, c_k += sum over u of a_u b_(k-u), tiled for the registers.

#include "chains/skip_free/shifted_product.hpp"

#include <cstring>

#include "support/wide_vectors.hpp"

namespace burstq::detail {
namespace {

// Compilers keep a tile of these in registers, where they leave an array of doubles in memory.
#ifdef __GNUC__
using Lanes = double __attribute__((vector_size(32)));
#else
using Lanes = double;
#endif

/// Returns the columns that whole tiles cover. sources[k] is the row that column k of a multiplies.
template <class Unit, int Rows, int Units>
BURSTQ_WIDE_VECTORS Int add_shifted_tiles(View c, ConstView a, const double* const* sources, Int from) {
  constexpr Int width = std::is_same_v<Unit, double> ? 1 : sizeof(Lanes) / sizeof(double);
  for (; from + Units * width <= c.cols; from += Units * width) {
    Unit tile[Rows][Units] = {};
    for (Int k = 0; k < a.cols; ++k) {
#pragma GCC unroll 8
      for (int j = 0; j < Units; ++j) {
        Unit entries;
        std::memcpy(&entries, sources[k] + from + j * width, sizeof(Unit));
#pragma GCC unroll 4
        for (int i = 0; i < Rows; ++i) tile[i][j] += a(i, k) * entries;
      }
    }
#pragma GCC unroll 32
    for (int n = 0; n < Rows * Units; ++n) {
      double* const place = &c(n / Units, from + n % Units * width);
      Unit entries;
      std::memcpy(&entries, place, sizeof(Unit));
      entries += tile[n / Units][n % Units];
      std::memcpy(place, &entries, sizeof(Unit));
    }
  }
  return from;
}

template <int Rows, int Units>
void add_shifted_rows(View c, ConstView a, const double* const* sources) {
  const Int tiled = add_shifted_tiles<Lanes, Rows, Units>(c, a, sources, 0);
  add_shifted_tiles<double, Rows, 1>(c, a, sources, add_shifted_tiles<Lanes, Rows, 1>(c, a, sources, tiled));
}

}  // namespace

void add_shifted_products(View c, ConstView a, ConstView b) {
  std::vector<const double*> sources(a.cols);
  for (Int k = 0; k < a.cols; ++k) sources[k] = b.row(k % b.rows) - k / b.rows * b.rows;
  using Kernel = void (*)(View, ConstView, const double* const*);
  // Each tile fills most of the 16 vector registers.
  static constexpr Kernel kernels[] = {add_shifted_rows<1, 8>, add_shifted_rows<2, 4>, add_shifted_rows<3, 3>,
                                       add_shifted_rows<4, 2>};
  for (Int top = 0; top < c.rows; top += 4) {
    const Int rows = std::min<Int>(4, c.rows - top);
    kernels[rows - 1](c.row_range(top, rows), a.row_range(top, rows), sources.data());
  }
}

}  // namespace burstq::detail
