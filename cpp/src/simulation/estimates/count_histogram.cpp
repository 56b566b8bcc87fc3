// The histogram of a simulated count, in bounded memory: a bin for each small value, and log-linear bins
// above.

#include "simulation/estimates/count_histogram.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/portable_math.hpp"

namespace burstq::detail {
namespace {

constexpr Int bins_an_octave = Int{1} << octave_bits;
constexpr Int narrowest_wide_bin = exact_counts >> octave_bits;

Int bin_of_count(Int value) {
  if (value < exact_counts) return value;
  const Int octave = (portable::bits_of(real(value / exact_counts)) >> 52) - 1023;
  return exact_counts + (octave - 1) * bins_an_octave + (value >> octave) / narrowest_wide_bin;
}

Int first_count_in(Int bin) {
  if (bin < exact_counts) return bin;
  const Int wide = bin - exact_counts;
  return ((bins_an_octave + wide % bins_an_octave) * narrowest_wide_bin) << (wide / bins_an_octave);
}

}  // namespace

void CountHistogram::grow_to(Int bin) {
  if (bin < length(bins_)) return;
  const Int size = bin + 1 + std::min(bin + 16, bins_an_octave);
  bins_.resize(size);
  covers_.resize(size);
  offsets_.resize(std::max<Int>(size - exact_counts, 0));
  near_ = std::min(size, exact_counts);
}

void CountHistogram::add_within_bin(Int from, Int to, double each) {
  if (from == to) return;
  const Int bin = bin_of_count(from);
  grow_to(bin);
  const double values = real(to - from), weight = each * values;
  bins_[bin] += weight;
  if (bin < exact_counts) return;
  offsets_[bin - exact_counts] += weight * (real(from - first_count_in(bin)) + (values - 1) / 2);
  far_.merge({weight, real(from) + (values - 1) / 2, weight * (values * values - 1) / 12});
}

void CountHistogram::cover_far(Int from, Int to) {
  if (from == to) return;
  const Int first = bin_of_count(from), last = bin_of_count(to);
  grow_to(last);
  add_within_bin(from, std::min(to, first_count_in(first + 1)), cover_weight_);
  if (first == last) return;
  add_within_bin(first_count_in(last), to, cover_weight_);
  ++covers_[first + 1];
  --covers_[last];
}

void CountHistogram::close_section() {
  Int covering = 0;
  for (Int bin = 0; bin < length(covers_); ++bin) {
    covering += std::exchange(covers_[bin], 0);
    if (covering > 0)
      add_within_bin(first_count_in(bin), first_count_in(bin + 1), cover_weight_ * real(covering));
  }
  Scatter scatter = std::exchange(far_, {});
  for (Int value = 0; value < near_; ++value) scatter.merge({bins_[value], real(value), 0});
  sections_.close(bins_, scatter);
}

void CountHistogram::restart() {
  near_ = 0;
  bins_.clear();
  covers_.clear();
  offsets_.clear();
  far_ = {};
}

RunRecord CountHistogram::finish(double if_empty) const {
  const auto add_cell = [&](Int bin, double weight, RunRecord& record) {
    // A wide bin stands at the mean of its values, which is exact where it met only one.
    const double offset = bin < exact_counts ? 0 : std::round(offsets_[bin - exact_counts] / weight);
    const double value = real(first_count_in(bin)) + offset;
    record.add_cell(value, value, weight);
  };
  return sections_.finish(add_cell, if_empty);
}

}  // namespace burstq::detail
