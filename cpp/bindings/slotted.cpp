#include "bindings.hpp"
#include "burstq/dar_queue.hpp"
#include "burstq/matrix_analytic.hpp"
#include "burstq/multiplexer.hpp"
#include "burstq/replay.hpp"
#include "burstq/slotted_queue.hpp"

namespace burstq::bindings {
namespace {

SlottedQueue checked_queue(Int servers, Distribution service, std::optional<Int> capacity,
                           std::optional<Int> max_removed) {
  SlottedQueue queue{servers, std::move(service), capacity, max_removed};
  queue.check();
  return queue;
}

Array<double> joint(const SlottedArrivals& arrivals, const SlottedQueue& queue, const Distribution& backlog,
                    const Array<Int>& levels, const Array<Int>& counts) {
  std::vector<double> values(std::min(levels.size(), counts.size()));
  {
    const Unlocked unlocked;
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = joint_probability(arrivals, queue, backlog, levels.data()[i], counts.data()[i]);
    }
  }
  return to_array(std::move(values));
}

}  // namespace

void bind_slotted(py::module_ module) {
  py::class_<SlottedQueue>(module, "Queue")
      .def(py::init(&checked_queue))
      .def("load", py::overload_cast<const Distribution&>(&SlottedQueue::load, py::const_), WithoutGil())
      .def("load", py::overload_cast<double>(&SlottedQueue::load, py::const_), WithoutGil());

  py::class_<SlottedResult>(module, "Result")
      .def_readonly("backlog", &SlottedResult::backlog)
      .def_readonly("content", &SlottedResult::content)
      .def_readonly("work", &SlottedResult::work)
      .def_readonly("waiting", &SlottedResult::waiting)
      .def_readonly("delay", &SlottedResult::delay)
      .def_readonly("loss_ratio", &SlottedResult::loss_ratio)
      .def_readonly("removal_ratio", &SlottedResult::removal_ratio)
      .def_readonly("utilization", &SlottedResult::utilization)
      .def_readonly("diagnostics", &SlottedResult::diagnostics);

  module.def("solve_random_walk", solve_random_walk, WithoutGil());
  module.def("solve_spectral", solve_spectral, WithoutGil());
  module.def("solve_approximate", solve_approximate, WithoutGil());
  module.def("solve_matrix_analytic", solve_matrix_analytic, WithoutGil());
  module.def("joint", joint);
  module.def("replay", [](const Array<Int>& counts, const SlottedQueue& queue, std::uint64_t seed) {
    Random random(seed);
    return without_gil([&] { return replay(to_vector(counts), queue, random); });
  });
}

}  // namespace burstq::bindings
