#include "traces/row_scanner.hpp"

#include <algorithm>
#include <cstring>

namespace burstq::detail {
namespace {

bool is_padding(char byte) { return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f'; }
bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
bool is_capital(char byte) { return byte >= 'A' && byte <= 'Z'; }
bool is_letter(char byte) { return is_capital(byte) || (byte >= 'a' && byte <= 'z'); }

std::string_view without_padding(const char* first, const char* last) {
  while (first != last && is_padding(*first)) ++first;
  while (first != last && is_padding(last[-1])) --last;
  return {first, static_cast<std::size_t>(last - first)};
}

const char* find_byte(const char* first, const char* last, char byte) {
  const void* found = std::memchr(first, byte, last - first);
  return found == nullptr ? last : static_cast<const char*>(found);
}

}  // namespace

bool looks_like_value(std::string_view cell) {
  if (cell.size() > 48) return false;
  const auto digits = std::count_if(cell.begin(), cell.end(), is_digit);
  const auto letters = std::count_if(cell.begin(), cell.end(), is_letter);
  if (digits == 0) return false;
  return digits >= 6 ? letters <= digits : letters == 0 && cell.front() != '#';
}

bool RowScanner::at_comment() const {
  const char* at = at_;
  while (is_padding(*at)) ++at;
  if (*at != '#' || is_digit(at[1])) return false;
  ++at;
  if (std::string_view(at, end_ - at).substr(0, 3) == "N/A") return false;
  const char* word = at;
  while (is_capital(*at) || *at == '/' || *at == '0') ++at;
  return at == word || (*at != '!' && *at != '?');
}

void RowScanner::skip_line() {
  at_ = find_byte(at_, end_, '\n') + 1;
  ++line_;
}

void RowScanner::read(Row& row, bool rest_is_text) {
  row_start_ = at_;
  row.line = line_;
  row.has_stray_quote = row.has_open_quote = false;
  const std::size_t room = row.cells.size();
  std::size_t count = 0;
  std::size_t filled = 0;
  do {
    if (rest_is_text && count == room) {
      skip_line();
      break;
    }
    const std::string_view text = cell(row);
    if (count < room) row.cells[count] = text;
    ++count;
    if (!text.empty()) filled = count;
  } while (row_goes_on());
  row.count = count;
  row.filled = filled;
}

std::string_view RowScanner::cell(Row& row) {
  while (is_padding(*at_) && (*at_ != delimiter_ || delimiter_ == ' ')) ++at_;
  row.ends_quoted = *at_ == '"';
  return row.ends_quoted ? quoted_cell(row) : plain_cell();
}

std::string_view RowScanner::plain_cell() {
  const char delimiter = delimiter_;
  const char other = delimiter == ' ' ? '\t' : delimiter;
  const char* first = at_;
  const char* at = at_;
  while (*at != '\n' && *at != delimiter && *at != other) ++at;
  at_ = at;
  return without_padding(first, at);
}

std::string_view RowScanner::quoted_cell(Row& row) {
  const char* opening = at_;
  const char* closing = closing_quote(opening);
  const std::int64_t breaks = std::count(opening, closing, '\n');
  bool is_whole = false;  // whether the cell ends with its quote
  if (closing != end_) {
    at_ = closing + 1;
    is_whole = plain_cell().empty();
  }
  if (breaks == 0) return is_whole ? without_padding(opening + 1, closing) : without_padding(opening, at_);

  // After a cell of several lines, the row is no longer one line that others could be like.
  const bool is_stray = within_line_ || row.has_stray_quote ||
                        (line_ == row.line && swallows_rows(opening, is_whole ? closing : nullptr));
  if (is_whole && !is_stray) {
    line_ += breaks;
    return without_padding(opening + 1, closing);
  }
  (is_stray ? row.has_stray_quote : row.has_open_quote) = true;
  at_ = opening;
  return plain_cell();
}

/// Steps over what ended the cell. False if that was the end of the row.
bool RowScanner::row_goes_on() {
  if (delimiter_ == ' ') {
    while (is_padding(*at_)) ++at_;
    if (*at_ != '\n') return true;
  }
  if (*at_++ != '\n') return true;
  ++line_;
  return false;
}

/// The end of the text if there is none.
const char* RowScanner::closing_quote(const char* opening) const {
  const char* closing = find_byte(opening + 1, end_, '"');
  while (closing != end_ && closing[1] == '"') closing = find_byte(closing + 2, end_, '"');
  return closing;
}

RowScanner::Outline RowScanner::outline(const char* line, std::size_t from_place) const {
  RowScanner scanner({line, static_cast<std::size_t>(find_byte(line, end_, '\n') + 1 - line)}, delimiter_);
  scanner.within_line_ = true;
  Row row;
  Outline found;
  do {
    if (looks_like_value(scanner.cell(row)) && !found.has_value && found.count >= from_place) {
      found.has_value = true;
      found.value_place = found.count;
    }
    ++found.count;
  } while (scanner.row_goes_on());
  return found;
}

/// Whether the lines that a quote would take into its cell are rows like the one that it is in. A quote that
/// no `closing` ends as a cell should is judged by the next line.
bool RowScanner::swallows_rows(const char* opening, const char* closing) const {
  const Outline own = outline(row_start_, 0);
  if (!own.has_value) return false;
  if (closing != nullptr) {
    // A writer of CSV shows itself by doubling quotes, and a stray quote clings to a word.
    const auto is_loose = [&](char byte) { return byte == delimiter_ || byte == '\n'; };
    if (find_byte(opening + 1, closing, '"') != closing || is_loose(closing[-1])) return false;
  }
  std::int64_t like = 0;
  std::int64_t unlike = 0;
  bool is_like = true;
  for (const char* line = find_byte(opening, end_, '\n') + 1; line != end_;
       line = find_byte(line, end_, '\n') + 1) {
    if (closing != nullptr && line > closing) break;
    if (*line == '\n') continue;
    const Outline other = outline(line, own.value_place);
    is_like = other.has_value && other.value_place == own.value_place &&
              (other.count == own.count || delimiter_ == ' ');
    ++(is_like ? like : unlike);
    if (closing == nullptr) break;
  }
  return is_like && like >= 2 * unlike;
}

}  // namespace burstq::detail
