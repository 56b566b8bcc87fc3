#include "arrivals/bmap/count_window.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The multiplications in one product, of which a solver needs some hundreds.
constexpr double max_convolution_work = 2e10;

/// The counts below the cap. Grouped into blocks of a size that suits the BLAS, the product is a sum of
/// products with block Toeplitz matrices.
void add_open_counts(CountWindow& z, const CountWindow& x, const CountWindow& y) {
  const Int r = x.rows(), m = x.phases(), size = z.size();
  const Int x_size = std::min(x.size(), size), y_size = std::min(y.size(), size);
  const Int group = std::clamp<Int>((x_size * r > 1024 ? 64 : 32) / m, 1, y_size), width = group * m;
  const Int x_groups = (x_size + group - 1) / group, z_groups = (size + group - 1) / group;
  Matrix packed(x_groups * r, width), padded(m, (y_size + 3 * group) * m);
  for (Int k = 0; k < x_size; ++k)
    assign(View(packed).block(k / group * r, k % group * m, r, m), x[x.first + k]);
  for (Int k = 0; k < y_size; ++k) assign(View(padded).col_range((group + k) * m, m), y[y.first + k]);
  Matrix sums(z_groups * r, width), toeplitz(width, width);
  for (Int shift = 0; shift < z_groups && (shift - 1) * group + 1 < y_size; ++shift) {
    for (Int i = 0; i < width; ++i) {
      std::copy_n(&padded(i % m, ((shift + 1) * group - i / m) * m), width, &toeplitz(i, 0));
    }
    const Int height = std::min(x_groups, z_groups - shift) * r;
    add_product(View(sums).row_range(shift * r, height), View(packed).row_range(0, height), toeplitz);
  }
  for (Int k = 0; k < size; ++k) {
    assign({&z.entries[k * r * m], r, m, m}, View(sums).block(k / group * r, k % group * m, r, m));
  }
}

double largest_size(const double* entries, Int count) {
  double largest = 0;
  for (Int i = 0; i < count; ++i) largest = std::max(largest, std::abs(entries[i]));
  return largest;
}

double largest_at(const CountWindow& window, Int count) {
  return largest_size(window[count].data, window.capped.size());
}

}  // namespace

CountWindow::CountWindow(const Counts& counts, Int cap) : CountWindow(counts.phases(), counts.phases()) {
  const Int m = phases();
  cover(0, std::min(counts.last() + 1, cap));
  for (Int k = 0; k < size(); ++k) assign({&entries[k * m * m], m, m, m}, counts[k]);
  if (counts.last() == cap) assign(capped, counts[cap]);
}

void CountWindow::cover(Int from, Int to) {
  if (from >= to) return;
  if (entries.empty()) first = from;
  if (from < first) entries.insert(entries.begin(), (std::exchange(first, from) - from) * capped.size(), 0.0);
  if (to > end()) entries.resize((to - first) * capped.size());
}

void CountWindow::add(const CountWindow& other, double factor) {
  detail::add(capped, other.capped, factor);
  if (other.entries.empty()) return;
  cover(other.first, other.end());
  add_scaled(&entries[(other.first - first) * capped.size()], factor, other.entries.data(),
             length(other.entries));
}

void CountWindow::make_stochastic() {
  for (Int i = 0; i < rows(); ++i) {
    Sum total;
    total += sum(&capped(i, 0), phases());
    for (Int k = first; k < end(); ++k) total += sum((*this)[k].row(i), phases());
    const double factor = 1 / total.value();
    scale(&capped(i, 0), factor, phases());
    for (Int k = 0; k < size(); ++k) scale(&entries[(k * rows() + i) * phases()], factor, phases());
  }
}

void CountWindow::trim(double low, const std::function<double(double)>& floor) {
  Int from = first, to = end();
  while (from < to && largest_at(*this, from) < low) ++from;
  while (from < to && largest_at(*this, to - 1) < floor(real(to - 1 - from))) --to;
  entries.resize((to - first) * capped.size());
  entries.erase(entries.begin(), entries.begin() + (from - first) * capped.size());
  first = from;
}

CountWindow convolve(const CountWindow& x, const CountWindow& y, Int cap) {
  check_interrupt();
  CountWindow z(x.rows(), x.phases());
  if (x.size() > 0 && y.size() > 0 && x.first + y.first < cap) {
    const Int end = std::min(x.end() + y.end() - 1, cap);
    if (real(length(x.entries)) * real(y.size()) * real(y.phases()) > max_convolution_work) {
      throw LimitError(text("Following ", end, " arrivals in one service, in ", x.phases(),
                            " phases, takes too long. Use a smaller capacity or fewer phases."));
    }
    z.cover(x.first + y.first, end);
    add_open_counts(z, x, y);
  }
  Matrix reaching = y.capped;  // the blocks of Y from `next` up
  Int next = y.end();
  for (Int k = is_zero(y.capped) ? std::max(x.first, cap - y.end()) : x.first; k < x.end(); ++k) {
    while (next > y.first && k + next > cap) add(reaching, y[--next]);
    add_product(z.capped, x[k], reaching);
  }
  if (is_zero(x.capped)) return z;
  while (next > y.first) add(reaching, y[--next]);
  add_product(z.capped, x.capped, reaching);
  return z;
}

std::vector<Counts> as_counts(const std::vector<CountWindow>& windows, const CountTruncation& cut) {
  Int last = 1;
  for (const CountWindow& window : windows) {
    if (largest_size(window.capped.data(), window.capped.size()) >= cut.floor(real(cut.cap))) last = cut.cap;
    for (Int k = window.end() - 1; k > last && k >= window.first; --k) {
      if (largest_at(window, k) >= cut.floor(real(k))) last = k;
    }
  }
  const Int m = windows.front().phases();
  check_entries(real(last + 1) * real(m * m * length(windows)),
                text("A table of ", last, " counts of arrivals"), "Use a smaller capacity or fewer phases.");
  std::vector<Counts> tables;
  for (const CountWindow& window : windows) {
    const View blocks = tables.emplace_back(Counts{Matrix(m, (last + 1) * m)}).blocks;
    for (Int k = window.first; k < std::min(window.end(), last + 1); ++k) {
      assign(blocks.col_range(k * m, m), window[k]);
    }
    if (last == cut.cap) assign(blocks.col_range(last * m, m), window.capped);
  }
  return tables;
}

}  // namespace burstq::detail
