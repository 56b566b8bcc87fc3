#pragma once

// The passes over every row of a text trace. They serve Python's read_trace, and are no part of the
// interface.

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

namespace burstq::detail {

/// More than any number or date needs. A longer cell is cut, and ends in "...".
inline constexpr std::size_t longest_cell = 80;

/// Cells of text side by side, each padded with zeros to one width.
struct CellColumn {
  std::vector<std::uint8_t> bytes;
  std::size_t width = 8;
};

struct RowLayout {
  char delimiter = ',';    ///< a space stands for any run of spaces and tabs
  std::size_t needed = 1;  ///< cells that a row must have
  std::size_t width = 1;   ///< cells that it may fill
  /// The cells [first, last) of each column wanted. Several are joined by spaces.
  std::vector<std::pair<std::size_t, std::size_t>> spans;
  std::vector<std::size_t> value_places;  ///< the cells that hold numbers or dates, in rising order
  bool rest_is_text = false;              ///< whether anything may follow the cells that are needed
  bool skips_misfits = false;             ///< or else the first ends the work
  std::size_t most_rows = 0;              ///< 0 for all
};

struct SplitRows {
  std::vector<CellColumn> columns;
  std::vector<std::int64_t> lines;              ///< where each row starts
  std::vector<std::int64_t> misfit_lines;       ///< of rows with too few or too many cells, or an open quote
  std::vector<std::int64_t> hash_lines;         ///< of rows that start as a comment does
  std::vector<std::int64_t> stray_quote_lines;  ///< of rows in which a quote was read as text
  bool quote_is_open = false;                   ///< in the last of the misfits
};

/// The rows from `first_line` on, without empty ones and comments. Lines count from 1, and each ends with a
/// line feed.
SplitRows split_rows(std::string_view text, std::int64_t first_line, const RowLayout& layout);

struct HeadRow {
  std::int64_t line = 0;
  std::int64_t end = 0;  ///< the byte after it
  bool is_comment = false;
  std::vector<std::string_view> cells;  ///< none in a comment or an empty row
};

/// The first rows of a text whose layout is yet to be found.
std::vector<HeadRow> head_rows(std::string_view text, char delimiter, std::size_t most_rows,
                               std::size_t most_cells);

/// The numbers whole + fraction, where both parts have the number's sign. A row of -1 means none.
struct DecimalCells {
  std::vector<std::int64_t> whole;
  std::vector<double> fraction;     ///< empty if all are 0
  std::int64_t malformed_row = -1;  ///< ends the work
  std::int64_t too_large_row = -1;  ///< likewise
  std::int64_t first_point_row = -1;
  std::int64_t first_comma_row = -1;
  bool some_unmarked = false;
  bool surely_decimal = false;  ///< whether some mark cannot be separating thousands
};

/// Reads padded cells of this width, with a decimal point or comma and perhaps an exponent.
DecimalCells read_decimal_cells(std::string_view cells, std::size_t width);

/// 1 for each cell that is malformed or too large.
std::vector<std::uint8_t> bad_decimal_cells(std::string_view cells, std::size_t width);

}  // namespace burstq::detail
