#include <pybind11/stl/filesystem.h>

#include "bindings.hpp"
#include "burstq/capture.hpp"
#include "burstq/detail/cells.hpp"

namespace burstq::bindings {
namespace {

py::tuple capture_to_python(Capture capture) {
  return py::make_tuple(to_array(std::move(capture.nanoseconds)), to_array(std::move(capture.sizes)),
                        capture.warnings);
}

py::tuple split_text_rows(std::string_view text, std::int64_t first_line, char delimiter, std::size_t needed,
                          std::size_t width, std::vector<std::pair<std::size_t, std::size_t>> spans) {
  const detail::RowLayout layout{delimiter, needed, width, std::move(spans)};
  detail::SplitRows rows = without_gil([&] { return detail::split_rows(text, first_line, layout); });
  py::list columns;
  for (detail::CellColumn& column : rows.columns) {
    columns.append(to_array(std::move(column.bytes)).view("S" + std::to_string(column.width)));
  }
  return py::make_tuple(columns, to_array(std::move(rows.lines)), rows.misfit_line, rows.open_quote_line);
}

py::tuple read_cells_as_decimals(const Array<std::uint8_t>& bytes, std::size_t width) {
  const std::string_view cells(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  detail::DecimalCells numbers = without_gil([&] { return detail::read_decimal_cells(cells, width); });
  auto whole = to_array(std::move(numbers.whole));
  auto fraction = to_array(std::move(numbers.fraction));
  return py::make_tuple(whole, fraction, std::move(numbers));
}

}  // namespace

void bind_traces(py::module_ module) {
  module.def("is_capture", is_capture);
  module.def("read_capture", [](const std::filesystem::path& path) {
    return capture_to_python(without_gil([&] { return read_capture(path); }));
  });
  module.def("parse_capture", [](std::string_view bytes, const std::string& name) {
    return capture_to_python(without_gil([&] { return parse_capture(bytes, name); }));
  });

  module.attr("longest_cell") = detail::longest_cell;
  module.def("split_rows", split_text_rows);
  using detail::DecimalCells;
  py::class_<DecimalCells>(module, "Findings")
      .def_readonly("malformed_row", &DecimalCells::malformed_row)
      .def_readonly("too_large_row", &DecimalCells::too_large_row)
      .def_readonly("first_point_row", &DecimalCells::first_point_row)
      .def_readonly("first_comma_row", &DecimalCells::first_comma_row)
      .def_readonly("some_unmarked", &DecimalCells::some_unmarked)
      .def_readonly("surely_decimal", &DecimalCells::surely_decimal);
  module.def("read_decimals", read_cells_as_decimals);
}

}  // namespace burstq::bindings
