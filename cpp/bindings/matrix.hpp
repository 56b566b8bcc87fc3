// Lets a binding take and return a Matrix, or a list of them, as two-dimensional arrays.

#pragma once

#include "bindings.hpp"
#include "burstq/matrix.hpp"

template <>
struct pybind11::detail::type_caster<burstq::Matrix> {
  using Array = burstq::bindings::Array<double>;
  PYBIND11_TYPE_CASTER(burstq::Matrix, const_name("numpy.ndarray"));

  bool load(handle source, bool /*convert*/) {
    const Array entries = Array::ensure(source);
    if (!entries || entries.ndim() != 2) return false;
    value = burstq::Matrix(entries.shape(0), entries.shape(1), entries.data());
    return true;
  }

  /// A matrix that is returned by value is handed over without a copy.
  static handle cast(burstq::Matrix matrix, return_value_policy /*policy*/, handle /*parent*/) {
    auto held = std::make_unique<burstq::Matrix>(std::move(matrix));
    const capsule owner(held.get(), [](void* given) { delete static_cast<burstq::Matrix*>(given); });
    const burstq::Matrix& owned = *held.release();
    return Array({owned.rows(), owned.cols()}, owned.data(), owner).release();
  }
};
