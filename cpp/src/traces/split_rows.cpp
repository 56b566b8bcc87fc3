// Splits delimited text into columns of cells, with the quoting of RFC 4180.

#include <algorithm>
#include <cstring>
#include <string>

#include "burstq/detail/cells.hpp"
#include "burstq/errors.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

bool is_padding(char byte) { return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f'; }

std::string_view without_padding(const char* first, const char* last) {
  while (first != last && is_padding(*first)) ++first;
  while (first != last && is_padding(last[-1])) --last;
  return {first, static_cast<std::size_t>(last - first)};
}

/// Walks a text cell by cell. The line feed at its end stops every loop.
class CellScanner {
 public:
  CellScanner(std::string_view text, char delimiter)
      : at_(text.data()), end_(text.data() + text.size()), delimiter_(delimiter) {}

  bool done() const { return at_ == end_; }
  std::int64_t line() const { return line_; }
  bool quote_is_open() const { return quote_is_open_; }
  bool was_quoted() const { return was_quoted_; }

  void skip_line() {
    at_ = std::find(at_, end_, '\n') + 1;
    ++line_;
  }

  std::string_view cell() {
    while (is_padding(*at_) && (*at_ != delimiter_ || delimiter_ == ' ')) ++at_;
    const char* first = at_;
    was_quoted_ = *at_ == '"';
    if (was_quoted_) return quoted_cell();
    find_cell_end();
    return without_padding(first, at_);
  }

  /// Steps over what ended the cell. False if that was the end of the row.
  bool row_goes_on() {
    if (delimiter_ == ' ') {
      while (is_padding(*at_)) ++at_;
      if (*at_ != '\n') return true;
    }
    if (*at_++ != '\n') return true;
    ++line_;
    return false;
  }

 private:
  void find_cell_end() {
    const char other = delimiter_ == ' ' ? '\t' : delimiter_;
    const char* at = at_;
    while (*at != '\n' && *at != delimiter_ && *at != other) ++at;
    at_ = at;
  }

  std::string_view quoted_cell() {
    const char* first = at_;
    const char* closing = first + 1;
    std::int64_t breaks = 0;
    for (; closing != end_; ++closing) {
      if (*closing == '\n') ++breaks;
      if (*closing != '"') continue;
      if (closing[1] != '"') break;
      ++closing;
    }
    if (closing == end_) {
      quote_is_open_ = true;
      at_ = end_ - 1;
      return {};
    }
    line_ += breaks;
    at_ = closing + 1;
    find_cell_end();
    if (without_padding(closing + 1, at_).empty()) return without_padding(first + 1, closing);
    // Text follows the quote. Lines later, it must be one that opens a cell, and rows would be swallowed.
    if (breaks > 0) quote_is_open_ = true;
    return without_padding(first, at_);
  }

  const char* at_;
  const char* end_;
  char delimiter_;
  std::int64_t line_ = 1;
  bool quote_is_open_ = false;
  bool was_quoted_ = false;
};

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

}  // namespace

SplitRows split_rows(std::string_view text, std::int64_t first_line, const RowLayout& layout) {
  if (text.empty() || text.back() != '\n') throw TraceError("The text must end with a line feed.");
  CellScanner scanner(text, layout.delimiter);
  while (scanner.line() < first_line && !scanner.done()) scanner.skip_line();

  const auto room = static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
  SplitRows rows;
  rows.lines.reserve(room);
  rows.columns.resize(layout.spans.size());
  std::size_t kept = 0;
  for (const auto& span : layout.spans) kept = std::max(kept, span.second);
  std::vector<std::string_view> cells(kept);
  std::string joined;

  while (!scanner.done()) {
    const std::int64_t line = scanner.line();
    check_interrupt(line);
    std::size_t count = 0;
    std::size_t filled = 0;
    do {
      const std::string_view cell = scanner.cell();
      if (count < kept) cells[count] = cell;
      ++count;
      if (!cell.empty()) filled = count;
    } while (scanner.row_goes_on());

    if (scanner.quote_is_open()) {
      rows.open_quote_line = line;
      break;
    }
    // A lone "" is how a missing value is written in a single column.
    if (filled == 0 && !(layout.width == 1 && scanner.was_quoted())) continue;
    if (count < layout.needed || filled > layout.width) {
      rows.misfit_line = line;
      break;
    }
    for (; count < kept; ++count) cells[count] = {};
    for (std::size_t column = 0; column < layout.spans.size(); ++column) {
      const auto [first, last] = layout.spans[column];
      store_cell(rows.columns[column], rows.lines.size(), room,
                 last == first + 1 ? cells[first] : join_cells(&cells[first], cells.data() + last, joined));
    }
    rows.lines.push_back(line);
  }
  for (CellColumn& column : rows.columns) column.bytes.resize(rows.lines.size() * column.width);
  return rows;
}

}  // namespace burstq::detail
