// Ties the parameters of neighbouring counts: P(value | phase) = P(class | phase) P(value | class).

#include "fitting/em/classes.hpp"

#include <cmath>

namespace burstq::detail {

SizeClasses::SizeClasses(const std::vector<Int>& values, Int most_classes) {
  std::vector<Int> table(*std::max_element(values.begin(), values.end()) + 1);
  for (const Int value : values) ++table[value];
  for (Int value = 0; value < length(table); ++value) {
    if (table[value] > 0) sizes.push_back({value, 0, real(table[value])});
  }

  // Half the classes go by the mass, and half by the range, so that the rare large values have their own.
  const double total = real(length(values));
  const auto height = [&](const Size& size) { return std::sqrt(real(size.value)); };
  const double range = height(sizes.back()) - height(sizes.front());
  double below = 0;
  Int last_cell = -1;
  for (Size& size : sizes) {
    Int cell = last_cell + 1;
    if (length(sizes) > most_classes) {
      const double place = (below / total + (height(size) - height(sizes.front())) / range) / 2;
      cell = static_cast<Int>(place * real(most_classes));
    }
    if (cell != last_cell) frequencies.push_back(0);
    last_cell = cell;
    below += size.share;
    frequencies.back() += size.share;
    table[size.value] = size.group = count() - 1;
  }
  for (Size& size : sizes) {
    const double occurrences = size.share;
    size.share /= frequencies[size.group];
    log_shares += occurrences * std::log(size.share);
  }
  scale(frequencies.data(), 1 / total, count());
  series.reserve(values.size());
  for (const Int value : values) series.push_back(static_cast<std::uint16_t>(table[value]));
}

}  // namespace burstq::detail
