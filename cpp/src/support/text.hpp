#pragma once

// The formatting of messages, whatever the locale.

#include <iomanip>
#include <locale>
#include <sstream>
#include <string>

namespace burstq::detail {

/// Joins the parts of a message. Twelve digits tell a load of 1 - 1e-9 from 1, and hide rounding.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(12);
  (stream << ... << parts);
  return stream.str();
}

/// A number whose later digits would only distract.
inline std::string brief(double number) { return text(std::setprecision(6), number); }

}  // namespace burstq::detail
