#ifdef __linux__
#include <sys/mman.h>
#endif

#include "bindings.hpp"
#include "burstq/detail/schedule.hpp"
#include "burstq/log_sizing.hpp"

namespace burstq::bindings {
namespace {

/// Whole ticks become doubles here, which saves NumPy a copy.
template <class T>
std::vector<double> long_column(const Array<T>& array) {
  std::vector<double> column;
  column.reserve(array.size());
#ifdef MADV_HUGEPAGE
  // As NumPy does. Faults on small pages would take as long as a whole replay.
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  void* start = column.data();
  std::size_t bytes = column.capacity() * sizeof(double);
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  column.assign(array.data(), array.data() + array.size());
  return column;
}

RequestLog request_log(const Array<Int>& ticks, const Array<double>& work, const Array<double>& patience,
                       double ticks_per_unit) {
  return without_gil([&] {
    return RequestLog({long_column(ticks), long_column(work), long_column(patience), ticks_per_unit});
  });
}

/// A view that keeps its log alive.
auto column(std::vector<double> RequestLog::Columns::* member) {
  return [member](const py::object& log) {
    const std::vector<double>& values = log.cast<const RequestLog&>().columns().*member;
    Array<double> view(static_cast<py::ssize_t>(values.size()), values.data(), log);
    view.attr("setflags")("write"_a = false);
    return view;
  };
}

}  // namespace

void bind_logs(py::module_ module) {
  using Room = std::optional<Int>;
  using Amount = std::optional<double>;
  py::class_<RequestLog>(module, "Log")
      .def(py::init(&request_log))
      .def_property_readonly("ticks", column(&RequestLog::Columns::times))
      .def_property_readonly("work", column(&RequestLog::Columns::work))
      .def_property_readonly("patience", column(&RequestLog::Columns::patience))
      .def_property_readonly("ticks_per_unit",
                             [](const RequestLog& log) { return log.columns().ticks_per_unit; })
      .def_property_readonly("size", &RequestLog::size)
      .def_property_readonly("span", &RequestLog::span)
      .def_property_readonly("total_work", &RequestLog::total_work);
  py::class_<Pool>(module, "Pool").def(py::init<Int, Room>());
  py::class_<Link>(module, "Link").def(py::init<double, Amount>());
  py::class_<LogReplay>(module, "Replay")
      .def_readonly("waiting", &LogReplay::waiting)
      .def_readonly("delay", &LogReplay::delay)
      .def_readonly("loss_ratio", &LogReplay::loss_ratio)
      .def_readonly("abandon_ratio", &LogReplay::abandon_ratio)
      .def_readonly("utilization", &LogReplay::utilization)
      .def_readonly("diagnostics", &LogReplay::diagnostics);

  module.def("replay", replay_pool, WithoutGil());
  module.def("replay", replay_link, WithoutGil());
  module.def("meets", py::overload_cast<const RequestLog&, const Pool&, const Targets&>(meets), WithoutGil());
  module.def("meets", py::overload_cast<const RequestLog&, const Link&, const Targets&>(meets), WithoutGil());
  module.def(
      "min_servers",
      [](const RequestLog& log, const Targets& target, Room capacity) {
        return min_servers(log, target, capacity);
      },
      WithoutGil());
  module.def("min_servers_without_queue", min_servers_without_queue, WithoutGil());
  module.def(
      "min_capacity",
      [](const RequestLog& log, const Targets& target, Int servers) {
        return min_capacity(log, target, servers);
      },
      WithoutGil());
  module.def("replay_schedule", [](const RequestLog& log, const std::vector<Int>& servers, double period,
                                   double phase, Room capacity, bool has_queue, double waiting) {
    detail::PeriodCounts counts = without_gil(
        [&] { return detail::replay_schedule(log, {servers, period, phase, capacity, has_queue}, waiting); });
    return py::make_tuple(to_array(std::move(counts.served)), to_array(std::move(counts.late)),
                          to_array(std::move(counts.lost)), to_array(std::move(counts.abandoned)));
  });
  module.def("min_rate", min_rate, WithoutGil());
  module.def("min_buffer", min_buffer, WithoutGil());
}

}  // namespace burstq::bindings
