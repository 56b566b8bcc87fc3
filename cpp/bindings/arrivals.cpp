#include "bindings.hpp"
#include "burstq/dar.hpp"

namespace burstq::bindings {
namespace {

using Int = std::int64_t;

/// What every slotted arrival process offers.
template <class Process>
py::class_<Process> bind_process(py::module_ module, const char* name) {
  return py::class_<Process>(module, name)
      .def("acf",
           [](const Process& process, const Array<Int>& lags) {
             return to_array(without_gil([&] { return process.acf(to_vector(lags)); }));
           })
      .def("variance_rate",
           [](const Process& process, const Array<double>& windows) {
             return to_array(without_gil([&] { return process.variance_rate(to_vector(windows)); }));
           })
      .def("sample", [](const Process& process, Int slots, std::uint64_t seed) {
        Random random(seed);
        return to_array(without_gil([&] { return process.sample(slots, random); }));
      });
}

}  // namespace

void bind_arrivals(py::module_ module) {
  bind_process<Dar>(module, "Dar")
      .def(py::init<Distribution, double, std::vector<double>>())
      .def_property_readonly("lags", &Dar::lags)
      .def_property_readonly("order", &Dar::order);
  module.def("sample_acf", [](const Array<Int>& counts, Int last_lag) {
    return to_array(without_gil([&] { return sample_acf(to_vector(counts), last_lag); }));
  });
}

}  // namespace burstq::bindings
