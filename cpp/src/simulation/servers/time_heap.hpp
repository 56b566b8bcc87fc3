// A binary heap of times, with the earliest on top. Infinities pad it, so that the way down needs no branch
// that depends on the times.

#pragma once

#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

class TimeHeap {
 public:
  Int size() const { return size_; }
  /// Infinity if there is none.
  double earliest() const { return times_[1]; }

  void push(double time) {
    if (++size_ + 1 == length(times_)) times_.resize(2 * times_.size(), infinity);
    rise(size_, time);
  }
  void pop() {
    const double last = times_[size_];
    times_[size_--] = infinity;
    if (size_ > 0) replace_earliest(last);
  }
  /// A new time mostly belongs near the leaves, so the hole goes all the way down first (Floyd).
  void replace_earliest(double time) {
    double* const times = times_.data();
    Int hole = 1;
    for (Int child = 2; child <= size_; hole = child, child *= 2) {
      child += times[child + 1] < times[child] ? 1 : 0;
      times[hole] = times[child];
    }
    rise(hole, time);
  }

 private:
  void rise(Int hole, double time) {
    for (; time < times_[hole / 2]; hole /= 2) times_[hole] = times_[hole / 2];
    times_[hole] = time;
  }

  std::vector<double> times_{-infinity, infinity};
  Int size_ = 0;
};

}  // namespace burstq::detail
