#include "burstq/detail/queue_fit.hpp"

#include "bindings.hpp"
#include "matrix.hpp"

namespace burstq::bindings {

void bind_queue_fit(py::module_ module) {
  using namespace detail;
  using Ints = std::vector<std::int64_t>;
  py::class_<WaitSummary>(module, "WaitSummary")
      .def_readonly("mean", &WaitSummary::mean)
      .def("beyond", [](const WaitSummary& summary, std::size_t wait) { return summary.beyond.at(wait); });
  module.def(
      "replay_waits", [](const Array<std::int64_t>& counts, std::int64_t servers, std::int64_t longest) {
        return without_gil([&] { return replay_waits(counts.data(), counts.size(), servers, longest); });
      });
  module.def("approximate_waits", approximate_waits, WithoutGil());
  module.def("balanced_flows", balanced_flows);
  module.def("margin_factors", margin_factors);

  py::class_<WaitGrid::Solution>(module, "Solution")
      .def("figures", [](const WaitGrid::Solution& solution) { return solution.figures(); })
      .def("gradients", &WaitGrid::Solution::gradients, WithoutGil());
  py::class_<WaitGrid>(module, "WaitGrid")
      .def(py::init<const Ints&, const Matrix&, const Ints&, const std::vector<double>&, const Ints&>())
      .def("solve", &WaitGrid::solve, WithoutGil());
}

}  // namespace burstq::bindings
