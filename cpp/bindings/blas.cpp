#include "burstq/blas.hpp"

#include <string>

#include "bindings.hpp"

namespace burstq::bindings {
namespace {

template <class T>
BlasRoutines<T> scipy_routines(const std::string& prefix) {
  const py::object find = py::module_::import("burstq._blas").attr("find_routine");
  const auto fill = [&](auto& routine, const char* name) {
    if (const py::object found = find(prefix + name); !found.is_none()) {
      routine =
          reinterpret_cast<std::remove_reference_t<decltype(routine)>>(py::capsule(found).get_pointer());
    }
  };
  BlasRoutines<T> routines;
  fill(routines.gemm, "gemm");
  fill(routines.gemv, "gemv");
  fill(routines.getrf, "getrf");
  fill(routines.getrs, "getrs");
  return routines;
}

Blas scipy_blas() {
  const py::gil_scoped_acquire acquire;
  return {scipy_routines<double>("d"), scipy_routines<std::complex<double>>("z")};
}

}  // namespace

void bind_blas() { provide_blas(scipy_blas); }

}  // namespace burstq::bindings
