#include "bindings.hpp"
#include "burstq/dar.hpp"
#include "burstq/dbmap.hpp"
#include "burstq/on_off.hpp"
#include "burstq/superposition.hpp"
#include "burstq/trains.hpp"
#include "matrix.hpp"

namespace burstq::bindings {
namespace {

template <class Kind>
using Process = py::class_<Kind, SlottedArrivals, std::shared_ptr<Kind>>;

Superposition superposition(const std::vector<std::pair<std::shared_ptr<SlottedArrivals>, Int>>& sources) {
  std::vector<Superposition::Part> parts;
  parts.reserve(sources.size());
  for (const auto& [source, copies] : sources) parts.push_back({source, copies});
  return without_gil([&] { return Superposition(parts); });
}

}  // namespace

void bind_arrivals(py::module_ module) {
  py::class_<SlottedArrivals, std::shared_ptr<SlottedArrivals>>(module, "Process")
      .def("marginal", &SlottedArrivals::marginal)
      .def("is_independent", &SlottedArrivals::is_independent)
      .def("as_dbmap", &SlottedArrivals::as_dbmap, WithoutGil())
      .def("acf",
           [](const SlottedArrivals& process, const Array<Int>& lags) {
             return to_array(without_gil([&] { return process.acf(to_vector(lags)); }));
           })
      .def("variance_rate",
           [](const SlottedArrivals& process, const Array<double>& windows) {
             return to_array(without_gil([&] { return process.variance_rate(to_vector(windows)); }));
           })
      .def("sample", [](const SlottedArrivals& process, Int slots, std::uint64_t seed) {
        Random random(seed);
        return to_array(without_gil([&] { return process.sample(slots, random); }));
      });

  Process<Dar>(module, "Dar").def(py::init<Distribution, double, std::vector<double>>());
  Process<Dbmap>(module, "Dbmap")
      .def(py::init(
          [](const std::vector<Matrix>& blocks) { return without_gil([&] { return Dbmap(blocks); }); }))
      .def_static("on_off", &Dbmap::on_off)
      .def("blocks", &Dbmap::blocks)
      .def("stationary", &Dbmap::stationary);
  Process<Superposition>(module, "Superposition").def(py::init(&superposition));

  module.def("trains", trains, WithoutGil());
  module.def("on_off", on_off, WithoutGil());
  module.def("on_off_from_bursts", on_off_from_bursts, WithoutGil());
  module.def("sample_acf", [](const Array<Int>& counts, Int last_lag) {
    return to_array(without_gil([&] { return sample_acf(to_vector(counts), last_lag); }));
  });
}

}  // namespace burstq::bindings
