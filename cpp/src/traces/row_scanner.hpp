#pragma once

// Walks delimited text row by row. Quotes are those of RFC 4180, except where that would swallow rows.

#include <cstdint>
#include <string_view>
#include <vector>

namespace burstq::detail {

/// Whether a cell has the look of a number or a date: it is short, has a digit, and few letters.
bool looks_like_value(std::string_view cell);

/// The text must end with a line feed, which stops every loop.
class RowScanner {
 public:
  struct Row {
    std::int64_t line = 0;
    std::vector<std::string_view> cells;  ///< the first few, without their padding and quotes
    std::size_t count = 0;                ///< of all the cells
    std::size_t filled = 0;               ///< cells up to the last that is not empty
    bool ends_quoted = false;
    bool has_stray_quote = false;  ///< which was read as text, as it would swallow the rows below
    bool has_open_quote = false;   ///< which is not closed, though no row follows
  };

  /// A space as the delimiter stands for any run of spaces and tabs.
  RowScanner(std::string_view text, char delimiter)
      : at_(text.data()), end_(text.data() + text.size()), delimiter_(delimiter) {}

  bool done() const { return at_ == end_; }
  std::int64_t line() const { return line_; }
  const char* position() const { return at_; }

  /// Whether the line starts with #. Neither "#12" nor a spreadsheet's "#N/A" or "#VALUE!" is a comment.
  bool at_comment() const;

  void skip_line();

  /// Reads a row, and keeps as many cells as `row.cells` has room for. With `rest_is_text`, what follows
  /// those on the line is passed over, whatever quotes it has.
  void read(Row& row, bool rest_is_text = false);

 private:
  /// The number of cells on one line, and the place of the first that looks like a value.
  struct Outline {
    std::size_t count = 0;
    std::size_t value_place = 0;
    bool has_value = false;
  };

  std::string_view cell(Row& row);
  std::string_view quoted_cell(Row& row);
  std::string_view plain_cell();
  bool row_goes_on();
  const char* closing_quote(const char* opening) const;
  Outline outline(const char* line, std::size_t from_place) const;
  bool swallows_rows(const char* opening, const char* closing) const;

  const char* at_;
  const char* end_;
  const char* row_start_ = nullptr;
  char delimiter_;
  std::int64_t line_ = 1;
  bool within_line_ = false;  ///< whether quotes end with their line
};

}  // namespace burstq::detail
