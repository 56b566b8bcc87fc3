#include "burstq/chains.hpp"

#include "burstq/level_dependent.hpp"
#include "matrix.hpp"

namespace burstq::bindings {
namespace {

using namespace burstq::chains;

template <class Chain>
void bind_block_chain(py::module_& module, const char* name) {
  py::class_<Chain>(module, name)
      .def(py::init([](std::vector<Matrix> A, std::vector<Matrix> B) {
        return without_gil([&] { return Chain(std::move(A), std::move(B)); });
      }))
      .def_property_readonly("A", &Chain::A)
      .def_property_readonly("B", &Chain::B)
      .def("solve", &Chain::solve, WithoutGil());
}

void bind_level_dependent(py::module_& module) {
  using Blocks = std::vector<Matrix>;
  py::class_<LevelDependentSolution>(module, "LevelDependentSolution")
      .def_property_readonly("level", &LevelDependentSolution::level, py::return_value_policy::copy)
      .def_property_readonly("diagnostics", &LevelDependentSolution::diagnostics)
      .def("pi_at", [](const LevelDependentSolution& solution, std::int64_t level) {
        return to_array(without_gil([&] { return solution.pi_at(level); }));
      });
  py::class_<LevelDependentQBD>(module, "LevelDependentQBD")
      .def(py::init([](Blocks down, Blocks local, Blocks up, bool repeats) {
        return without_gil(
            [&] { return LevelDependentQBD(std::move(down), std::move(local), std::move(up), repeats); });
      }))
      .def_property_readonly("down", &LevelDependentQBD::down)
      .def_property_readonly("local", &LevelDependentQBD::local)
      .def_property_readonly("up", &LevelDependentQBD::up)
      .def_property_readonly("repeats", &LevelDependentQBD::repeats)
      .def("solve", &LevelDependentQBD::solve, WithoutGil());
}

}  // namespace

void bind_chains(py::module_ module) {
  bind_level_dependent(module);
  module.def("stationary",
             [](Matrix P) { return to_array(without_gil([&] { return stationary(std::move(P)); })); });
  py::class_<Solution>(module, "Solution")
      .def_property_readonly("G", &Solution::G)
      .def_property_readonly("R", &Solution::R)
      .def_property_readonly("level", &Solution::level, py::return_value_policy::copy)
      .def_property_readonly("diagnostics", &Solution::diagnostics)
      .def("pi", &Solution::pi, WithoutGil())
      .def("pi_at", [](const Solution& solution, std::int64_t level) {
        return to_array(without_gil([&] { return solution.pi_at(level); }));
      });
  bind_block_chain<MG1Chain>(module, "MG1Chain");
  bind_block_chain<GM1Chain>(module, "GM1Chain");
  py::class_<QBD>(module, "QBD")
      .def(py::init<Matrix, Matrix, Matrix, Matrix>())
      .def_property_readonly("down", &QBD::down)
      .def_property_readonly("local", &QBD::local)
      .def_property_readonly("up", &QBD::up)
      .def_property_readonly("boundary", &QBD::boundary)
      .def("solve", &QBD::solve, WithoutGil());
}

}  // namespace burstq::bindings
