#pragma once

#include <type_traits>

#include "burstq/blas.hpp"

namespace burstq::detail {

/// The table, loaded at the first call. Ask only for work that is large enough to gain.
const Blas& blas_table();

template <class T>
const BlasRoutines<T>& blas() {
  if constexpr (std::is_same_v<T, double>) {
    return blas_table().real;
  } else {
    return blas_table().complex;
  }
}

}  // namespace burstq::detail
