// The transform of the wait of a packet that finds the server busy. With r_j and w as in the header, and
// phi(s) = E[e^(-s S)],
//
//     E[e^(-s W); busy] = sum over j and q of w(j, q) r_j(s) phi(s)^q.

#include "queues/continuous/one_server/wait_table.hpp"

#include <cmath>

#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"

namespace burstq::detail {

WaitTable::WaitTable(std::vector<TruncatedSequence> rates, const double* lasts, RestTransforms rests)
    : rows_(std::move(rates)), rests_(std::move(rests)) {
  Int first = largest_count, end = 0;
  for (const TruncatedSequence& row : rows_) {
    if (row.values.empty()) continue;
    entries_ += length(row.values);
    first = std::min(first, row.first);
    end = std::max(end, row.end());
  }
  if (entries_ == 0) return;
  masses_ = {first, Vector(end - first)};
  for (Int j = 0; j < length(rows_); ++j) {
    const Vector& values = rows_[j].values;
    if (!values.empty())
      add_scaled(&masses_.values[rows_[j].first - first], lasts[j], values.data(), length(values));
  }
  from_ = masses_.values;
  for (Int q = length(from_) - 2; q >= 0; --q) from_[q] += from_[q + 1];
}

std::vector<Complex> WaitTable::transforms(const std::vector<ServiceTransform>& points, Int fewest) const {
  const std::scoped_lock lock(mutex_);
  std::vector<Complex>& known = known_[{points[0].s.real(), points[0].s.imag(), length(points), fewest}];
  if (!known.empty()) return known;
  const FlushDenormals flush;
  std::vector<Complex> totals(points.size());
  const Int share = std::clamp<Int>(1'000'000 / (length(rows_) + 1), 1, 96);
  for (Int first = 0; first < length(points); first += share) {
    add_transforms(&points[first], std::min(share, length(points) - first), fewest, &totals[first]);
  }
  return known = std::move(totals);
}

void WaitTable::add_transforms(const ServiceTransform* points, Int count, Int fewest, Complex* totals) const {
  // The sum of r_j(s) w(j, q) phi(s)^q. Over j it is a matrix product, for a tile of q at a time.
  constexpr Int tile = 128;
  const Matrix rests = rests_(points, count);
  const Int start = std::max(masses_.first, fewest);
  std::vector<Complex> powers;
  powers.reserve(count);
  for (Int i = 0; i < count; ++i) {
    powers.push_back(start == 0 ? 1 : std::pow(1.0 - points[i].complement, real(start)));
  }
  const auto matters = [](Complex power) { return std::norm(power) > 1e-36; };
  for (Int from = start; from < masses_.end(); from += tile) {
    check_interrupt();
    if (std::none_of(powers.begin(), powers.end(), matters)) return;
    const Int to = std::min(from + tile, masses_.end());
    const auto meets = [&](const TruncatedSequence& row) { return row.first < to && row.end() > from; };
    const Int top = std::find_if(rows_.begin(), rows_.end(), meets) - rows_.begin();
    const Int end = std::max<Int>(top, rows_.rend() - std::find_if(rows_.rbegin(), rows_.rend(), meets));
    Matrix rates(end - top, to - from);
    for (Int j = top; j < end; ++j) {
      const Int first = std::max(from, rows_[j].first), last = std::min(to, rows_[j].end());
      if (first < last)
        std::copy_n(&rows_[j].values[first - rows_[j].first], last - first, &rates(j - top, first - from));
    }
    const Matrix sums = product(ConstView(rests).col_range(top, end - top), rates);
    for (Int q = 0; q < to - from; ++q) {
      for (Int i = 0; i < count; ++i) {
        totals[i] += powers[i] * Complex(sums(2 * i, q), sums(2 * i + 1, q));
        powers[i] -= powers[i] * points[i].complement;
      }
    }
  }
}

}  // namespace burstq::detail
