#include "burstq/laws.hpp"

#include "bindings.hpp"

namespace burstq::bindings {

void bind_laws(py::module_ module) {
  module.def("geometric", geometric);
  module.def("skew_laplace", skew_laplace);
  module.def("mittag_leffler", mittag_leffler, WithoutGil());
  module.def("tabulated", [](const Array<Int>& values, const Array<double>& probabilities) {
    return without_gil([&] { return tabulated(to_vector(values), to_vector(probabilities)); });
  });
  module.def("open_ended", [](Int first, const Array<double>& probabilities, double mean, double var) {
    return without_gil([&] { return open_ended(first, to_vector(probabilities), mean, var); });
  });
  module.def("fit_skew_laplace", [](const Array<Int>& sample) {
    return without_gil([&] { return fit_skew_laplace(to_vector(sample)); });
  });
  module.def("ks_distance", [](const Distribution& law, const Array<Int>& sample) {
    return without_gil([&] { return ks_distance(law, to_vector(sample)); });
  });
}

}  // namespace burstq::bindings
