#include "burstq/moments.hpp"

#include "bindings.hpp"

namespace burstq::bindings {

void bind_moments(py::module_ module) {
  module.def("solve", py::overload_cast<const SlottedArrivals&, const SlottedQueue&>(solve_moments),
             WithoutGil());
  module.def("check_blocks_are_worthwhile", check_blocks_are_worthwhile, WithoutGil());
  module.def("moments_only", moments_only);
}

}  // namespace burstq::bindings
