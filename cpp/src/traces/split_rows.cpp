// Splits delimited text into columns of cells, with the quoting of RFC 4180.

#include <algorithm>
#include <cstring>
#include <string>

#include "burstq/detail/cells.hpp"
#include "burstq/errors.hpp"
#include "support/interrupt.hpp"
#include "traces/row_scanner.hpp"

namespace burstq::detail {
namespace {

/// Fills a column that has room for so many rows, and widens it when a cell needs that.
void store_cell(CellColumn& column, std::size_t row, std::size_t room, std::string_view cell) {
  const bool cut = cell.size() > longest_cell;
  const std::size_t size = cut ? longest_cell + 3 : cell.size();
  if (size > column.width || row == 0) {
    CellColumn wider;
    wider.width = std::max(column.width, (size + 7) / 8 * 8);
    wider.bytes.resize(room * wider.width);
    for (std::size_t done = 0; done < row; ++done) {
      std::memcpy(&wider.bytes[done * wider.width], &column.bytes[done * column.width], column.width);
    }
    column = std::move(wider);
  }
  std::uint8_t* place = &column.bytes[row * column.width];
  std::copy_n(cell.begin(), std::min(cell.size(), longest_cell), place);
  if (cut) std::fill_n(place + longest_cell, 3, '.');
}

/// A part that is missing shows as "?", lest a date without its time of day pass for midnight.
std::string_view join_cells(const std::string_view* first, const std::string_view* last,
                            std::string& joined) {
  if (std::all_of(first, last, [](std::string_view cell) { return cell.empty(); })) return {};
  joined.clear();
  for (; first != last; ++first) joined.append(first->empty() ? "?" : *first).push_back(' ');
  joined.pop_back();
  return joined;
}

void require_last_line_feed(std::string_view text) {
  if (text.empty() || text.back() != '\n') throw TraceError("The text must end with a line feed.");
}

bool fits_layout(const RowScanner::Row& row, const RowLayout& layout) {
  return !row.has_open_quote && row.count >= layout.needed && row.filled <= layout.width;
}

/// A line such as "#general,12:00" is a row, if it has all the cells of rows that start with text.
bool is_row_after_all(const RowScanner::Row& row, const RowLayout& layout) {
  const std::vector<std::size_t>& places = layout.value_places;
  if (!fits_layout(row, layout)) return false;
  if (row.count < layout.width || (layout.delimiter == ' ' && row.cells[0] == "#")) return false;
  return std::any_of(places.begin(), places.end(),
                     [&](std::size_t place) { return looks_like_value(row.cells[place]); });
}

}  // namespace

SplitRows split_rows(std::string_view text, std::int64_t first_line, const RowLayout& layout) {
  require_last_line_feed(text);
  RowScanner scanner(text, layout.delimiter);
  while (scanner.line() < first_line && !scanner.done()) scanner.skip_line();

  const auto room = layout.most_rows > 0
                        ? layout.most_rows
                        : static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
  SplitRows rows;
  rows.lines.reserve(room);
  rows.columns.resize(layout.spans.size());
  std::size_t kept = layout.needed;
  for (const auto& span : layout.spans) kept = std::max(kept, span.second);
  for (const std::size_t place : layout.value_places) kept = std::max(kept, place + 1);
  RowScanner::Row row;
  row.cells.resize(kept);
  std::string joined;
  const bool starts_with_text = !layout.value_places.empty() && layout.value_places.front() > 0;
  std::size_t read_in_vain = 0;  // past the ends of comments, which quotes could make the square of the text

  while (!scanner.done() && rows.lines.size() < room) {
    check_interrupt(scanner.line());
    const bool may_be_comment = scanner.at_comment();
    if (may_be_comment && (!starts_with_text || read_in_vain > text.size())) {
      scanner.skip_line();
      continue;
    }
    const RowScanner before = scanner;
    scanner.read(row, layout.rest_is_text);
    for (std::size_t place = row.count; place < kept; ++place) row.cells[place] = {};
    if (may_be_comment) {
      if (!is_row_after_all(row, layout)) {
        const char* reached = scanner.position();
        scanner = before;
        scanner.skip_line();
        read_in_vain += reached - scanner.position();
        continue;
      }
      rows.hash_lines.push_back(row.line);
    }
    // A lone "" is how a missing value is written in a single column.
    if (row.filled == 0 && !(layout.width == 1 && row.ends_quoted)) continue;
    if (!fits_layout(row, layout)) {
      rows.misfit_lines.push_back(row.line);
      rows.quote_is_open = row.has_open_quote;
      if (layout.skips_misfits) continue;
      break;
    }
    if (row.has_stray_quote) rows.stray_quote_lines.push_back(row.line);
    for (std::size_t column = 0; column < layout.spans.size(); ++column) {
      const auto [first, last] = layout.spans[column];
      const std::string_view* cells = row.cells.data();
      store_cell(rows.columns[column], rows.lines.size(), room,
                 last == first + 1 ? cells[first] : join_cells(cells + first, cells + last, joined));
    }
    rows.lines.push_back(row.line);
  }
  for (CellColumn& column : rows.columns) column.bytes.resize(rows.lines.size() * column.width);
  return rows;
}

std::vector<HeadRow> head_rows(std::string_view text, char delimiter, std::size_t most_rows,
                               std::size_t most_cells) {
  require_last_line_feed(text);
  RowScanner scanner(text, delimiter);
  RowScanner::Row row;
  row.cells.resize(std::min(most_cells, text.size()));
  std::vector<HeadRow> rows;
  while (!scanner.done() && rows.size() < most_rows) {
    HeadRow& head = rows.emplace_back();
    head.line = scanner.line();
    if (scanner.at_comment()) {
      head.is_comment = true;
      scanner.skip_line();
    } else {
      scanner.read(row);
      if (row.filled > 0 || (row.count == 1 && row.ends_quoted)) {
        const auto count = static_cast<std::ptrdiff_t>(std::min(row.count, row.cells.size()));
        head.cells.assign(row.cells.begin(), row.cells.begin() + count);
      }
    }
    head.end = scanner.position() - text.data();
  }
  return rows;
}

}  // namespace burstq::detail
