#include "burstq/em.hpp"

#include "bindings.hpp"

namespace burstq::bindings {
namespace {

template <class Model, class Item, class Fit>
void bind_em_fit(py::module_& module, const char* result, const char* name, Fit fit) {
  py::class_<EmFit<Model>>(module, result)
      .def_property_readonly("model", [](const EmFit<Model>& found) { return found.model; })
      .def_readonly("log_likelihood", &EmFit<Model>::log_likelihood)
      .def_readonly("history", &EmFit<Model>::history)
      .def_readonly("iterations", &EmFit<Model>::iterations);
  const EmOptions usual;
  module.def(
      name,
      [fit](const Array<Item>& trace, std::int64_t phases, std::uint64_t seed, std::int64_t restarts,
            std::int64_t iterations) {
        return without_gil([&] { return fit(to_vector(trace), {phases, seed, restarts, iterations}); });
      },
      "trace"_a, "phases"_a, "seed"_a, "restarts"_a = usual.restarts, "iterations"_a = usual.iterations);
}

}  // namespace

void bind_em(py::module_ module) {
  bind_em_fit<Dbmap, std::int64_t>(module, "DbmapFit", "fit_dbmap", fit_dbmap);
  bind_em_fit<Bmap, double>(module, "BmapFit", "fit_bmap", fit_bmap);
}

}  // namespace burstq::bindings
