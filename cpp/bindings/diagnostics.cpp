#include "burstq/diagnostics.hpp"

#include "bindings.hpp"

namespace burstq::bindings {

void bind_diagnostics(py::module_ module) {
  py::class_<Diagnostics>(module, "Diagnostics")
      .def_readonly("method", &Diagnostics::method)
      .def_readonly("iterations", &Diagnostics::iterations)
      .def_readonly("residual", &Diagnostics::residual)
      .def_readonly("truncated_mass", &Diagnostics::truncated_mass)
      .def_readonly("warnings", &Diagnostics::warnings)
      .def_readonly("notes", &Diagnostics::notes)
      .def_readonly("approximate", &Diagnostics::approximate);
}

}  // namespace burstq::bindings
