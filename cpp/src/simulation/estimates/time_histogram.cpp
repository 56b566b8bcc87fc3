// The histogram of a simulated time, in log-linear bins that are read off the leading bits of a double.

#include "simulation/estimates/time_histogram.hpp"

#include "distributions/continuous_model.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {

void TimeHistogram::add(const double* times, Int count) {
  if (count == 0) return;
  // Sums about one of the times keep the digits of a narrow law that lies far from 0.
  const double centre = times[0];
  double sum = 0, squares = 0, least = least_, most = most_;
  for (Int i = 0; i < count; ++i) {
    const double time = times[i];
    sum += time - centre;
    squares += (time - centre) * (time - centre);
    least = std::min(least, time);
    most = std::max(most, time);
  }
  bins_.resize(std::max(length(bins_), bin_of(most) + 1));
  for (Int i = 0; i < count; ++i) bins_[bin_of(times[i])] += 1;
  least_ = least;
  most_ = most;
  const double shift = sum / real(count);
  scatter_.merge({real(count), centre + shift, std::max(squares - sum * shift, 0.0)});
}

void TimeHistogram::note_atom(double time) {
  constexpr std::size_t most_atoms = 1 << 14;
  if (time == 0) return;
  const auto found = atoms_.lower_bound(time * (1 - same_time));
  if (found != atoms_.end() && found->first <= time * (1 + same_time)) {
    // Rounding may have put the two on either side of an edge.
    const Int own = bin_of(time), shared = bin_of(found->first);
    if (own != shared) {
      bins_.resize(std::max(length(bins_), std::max(own, shared) + 1));
      bins_[own] -= 1;
      bins_[shared] += 1;
    }
    found->second += 1;
  } else if (atoms_.size() < most_atoms) {
    atoms_.emplace_hint(found, time, 1);
  }
}

void TimeHistogram::close_section() { sections_.close(bins_, std::exchange(scatter_, {})); }

void TimeHistogram::restart() {
  bins_.clear();
  atoms_.clear();
  least_ = infinity;
  most_ = 0;
  scatter_ = {};
}

RunRecord TimeHistogram::finish() const {
  auto atom = atoms_.begin();
  const auto add_cells = [&](Int bin, double weight, RunRecord& record) {
    const double low = std::max(start_of(bin), least_), high = std::min(start_of(bin + 1), most_);
    auto end = atom;
    for (; end != atoms_.end() && bin_of(end->first) == bin; ++end) weight -= end->second;
    // The atoms cut what is left of the bin into parts.
    const auto part = [&](double from, double to) {
      return low < high ? weight * (to - from) / (high - low) : 0;
    };
    double from = low;
    for (; atom != end; from = atom++->first) {
      record.add_cell(from, atom->first, part(from, atom->first));
      record.add_cell(atom->first, atom->first, atom->second);
    }
    record.add_cell(from, high, low < high ? part(from, high) : weight);
  };
  RunRecord record = sections_.finish(add_cells, 0);
  record.whole = false;
  return record;
}

}  // namespace burstq::detail
