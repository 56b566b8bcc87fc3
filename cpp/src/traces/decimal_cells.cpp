// Parses decimal cells into a whole part and a fraction, so that a long time stamp keeps all its digits.

#include <algorithm>
#include <array>
#include <cmath>

#include "burstq/detail/cells.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {
namespace {

constexpr int fraction_digits = 18;  // that always fit in 64 bits
constexpr std::uint64_t largest_whole = 9'200'000'000'000'000'000U;
constexpr std::array<double, fraction_digits + 1> tens = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};

/// A number as it is written: its digits before and after the mark, and their values modulo 2^64.
struct WrittenNumber {
  bool negative = false;
  char mark = 0;
  std::string_view before, after, exponent_digits;
  std::uint64_t before_value = 0, after_value = 0;
  int exponent = 0;

  /// As in 1,234.
  bool may_be_grouped() const {
    return after.size() == 3 && !before.empty() && before.size() <= 3 && before[0] != '0' &&
           exponent_digits.empty();
  }

  /// Counted from the first digit, with zeros on either side.
  unsigned digit(int place) const {
    if (place < 0) return 0;
    const auto index = static_cast<std::size_t>(place);
    if (index < before.size()) return before[index] - '0';
    return index - before.size() < after.size() ? after[index - before.size()] - '0' : 0;
  }
};

bool scan_number(const char* at, const char* end, WrittenNumber& number) {
  const auto take = [&](char one, char other) {
    return at != end && (*at == one || *at == other) ? *at++ : '\0';
  };
  const auto digits = [&](std::uint64_t& value) {
    const char* first = at;
    std::uint64_t sum = 0;
    for (; at != end && *at >= '0' && *at <= '9'; ++at) sum = sum * 10 + (*at - '0');
    value = sum;
    return std::string_view(first, at - first);
  };
  number.negative = take('-', '+') == '-';
  number.before = digits(number.before_value);
  number.mark = take('.', ',');
  if (number.mark != 0) number.after = digits(number.after_value);
  if (take('e', 'E') != 0) {
    const int sign = take('-', '+') == '-' ? -1 : 1;
    std::uint64_t size = 0;
    number.exponent_digits = digits(size);
    if (number.exponent_digits.empty() || number.exponent_digits.size() > 3) return false;
    number.exponent = sign * static_cast<int>(size);
  }
  return (at == end || *at == '\0') && !(number.before.empty() && number.after.empty());
}

/// False if the whole part is too large.
bool split_number(const WrittenNumber& number, std::uint64_t& whole, double& fraction) {
  if (number.exponent == 0 && number.before.size() <= 19 && number.after.size() <= fraction_digits) {
    whole = number.before_value;
    fraction =
        number.after_value == 0 ? 0 : static_cast<double>(number.after_value) / tens[number.after.size()];
    return whole <= largest_whole;
  }
  const int point = static_cast<int>(number.before.size()) + number.exponent;
  whole = 0;
  for (int place = 0; place < point; ++place) {
    if (whole > largest_whole / 10) return false;
    whole = whole * 10 + number.digit(place);
  }
  const int start = std::max(point, 0);
  std::uint64_t rest = 0;
  for (int place = start; place < start + fraction_digits; ++place) rest = rest * 10 + number.digit(place);
  fraction = static_cast<double>(rest) / tens[fraction_digits];
  if (point < 0) fraction /= -point <= fraction_digits ? tens[-point] : std::pow(10.0, std::min(-point, 280));
  return whole <= largest_whole;
}

}  // namespace

DecimalCells read_decimal_cells(std::string_view cells, std::size_t width) {
  const auto count = static_cast<std::int64_t>(cells.size() / width);
  DecimalCells numbers;
  numbers.whole.reserve(count);
  for (std::int64_t row = 0; row < count; ++row) {
    check_interrupt(row + 1);
    const char* cell = cells.data() + row * width;
    WrittenNumber number;
    if (!scan_number(cell, cell + width, number)) {
      numbers.malformed_row = row;
      break;
    }
    std::uint64_t whole = 0;
    double fraction = 0;
    if (!split_number(number, whole, fraction)) {
      numbers.too_large_row = row;
      break;
    }
    numbers.whole.push_back(static_cast<std::int64_t>(whole) * (number.negative ? -1 : 1));
    if (fraction != 0) {
      if (numbers.fraction.empty()) numbers.fraction.resize(count);
      numbers.fraction[row] = number.negative ? -fraction : fraction;
    }
    if (number.mark == 0) {
      numbers.some_unmarked = true;
      continue;
    }
    std::int64_t& first_row = number.mark == '.' ? numbers.first_point_row : numbers.first_comma_row;
    if (first_row < 0) first_row = row;
    if (!number.may_be_grouped()) numbers.surely_decimal = true;
  }
  return numbers;
}

std::vector<std::uint8_t> bad_decimal_cells(std::string_view cells, std::size_t width) {
  std::vector<std::uint8_t> bad(cells.size() / width);
  for (std::size_t row = 0; row < bad.size(); ++row) {
    check_interrupt(static_cast<std::int64_t>(row) + 1);
    const char* cell = cells.data() + row * width;
    WrittenNumber number;
    std::uint64_t whole = 0;
    double fraction = 0;
    bad[row] = scan_number(cell, cell + width, number) && split_number(number, whole, fraction) ? 0 : 1;
  }
  return bad;
}

}  // namespace burstq::detail
