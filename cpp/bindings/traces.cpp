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

py::tuple split_text_rows(std::string_view text, std::int64_t first_line, const detail::RowLayout& layout) {
  detail::SplitRows rows = without_gil([&] { return detail::split_rows(text, first_line, layout); });
  py::list columns;
  for (detail::CellColumn& column : rows.columns) {
    columns.append(to_array(std::move(column.bytes)).view("S" + std::to_string(column.width)));
  }
  auto lines = to_array(std::move(rows.lines));
  return py::make_tuple(columns, lines, std::move(rows));
}

py::list first_text_rows(std::string_view text, char delimiter, std::size_t most_rows,
                         std::size_t most_cells) {
  constexpr std::size_t longest_name = 1000;
  py::list rows;
  for (const detail::HeadRow& row : detail::head_rows(text, delimiter, most_rows, most_cells)) {
    py::list cells;
    for (const std::string_view cell : row.cells) cells.append(py::bytes(cell.substr(0, longest_name)));
    rows.append(py::make_tuple(row.line, row.end, row.is_comment, cells));
  }
  return rows;
}

void bind_rows(py::module_& module) {
  using detail::RowLayout;
  using detail::SplitRows;
  py::class_<RowLayout>(module, "RowLayout")
      .def(py::init<char, std::size_t, std::size_t, decltype(RowLayout::spans), std::vector<std::size_t>>())
      .def_readwrite("rest_is_text", &RowLayout::rest_is_text)
      .def_readwrite("skips_misfits", &RowLayout::skips_misfits)
      .def_readwrite("most_rows", &RowLayout::most_rows);
  py::class_<SplitRows>(module, "OddRows")
      .def_readonly("misfit_lines", &SplitRows::misfit_lines)
      .def_readonly("hash_lines", &SplitRows::hash_lines)
      .def_readonly("stray_quote_lines", &SplitRows::stray_quote_lines)
      .def_readonly("quote_is_open", &SplitRows::quote_is_open);
  module.def("split_rows", split_text_rows);
  module.def("head_rows", first_text_rows);
}

py::object find_bad_decimals(const Array<std::uint8_t>& bytes, std::size_t width) {
  const std::string_view cells(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  return to_array(without_gil([&] { return detail::bad_decimal_cells(cells, width); })).view("?");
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
  bind_rows(module);
  using detail::DecimalCells;
  py::class_<DecimalCells>(module, "Findings")
      .def_readonly("malformed_row", &DecimalCells::malformed_row)
      .def_readonly("too_large_row", &DecimalCells::too_large_row)
      .def_readonly("first_point_row", &DecimalCells::first_point_row)
      .def_readonly("first_comma_row", &DecimalCells::first_comma_row)
      .def_readonly("some_unmarked", &DecimalCells::some_unmarked)
      .def_readonly("surely_decimal", &DecimalCells::surely_decimal);
  module.def("bad_decimals", find_bad_decimals);
  module.def("read_decimals", read_cells_as_decimals);
}

}  // namespace burstq::bindings
