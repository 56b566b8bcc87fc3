// The pgf matrix Q(z) = sum over k of D_k z^k of one two-state source, (2.1) of Steyaert and others.

#include "queues/slotted/spectral/model/source.hpp"

namespace burstq::detail {

TwoStateSource::TwoStateSource(const Dbmap& process) : largest_batch_(length(process.blocks()) - 1) {
  const Int common = process.stationary()[0] >= process.stationary()[1] ? 0 : 1;
  for (const int state : {0, 1}) {
    const Int phase = state == 0 ? common : 1 - common;
    more_than_[state].resize(largest_batch_ + 1);
    leaving_[state].resize(largest_batch_ + 1);
    DoubleDouble above = 0;
    for (Int k = largest_batch_; k >= 0; --k) {
      const Matrix& block = process.blocks()[k];
      more_than_[state][k] = above;
      leaving_[state][k] = block(phase, 1 - phase);
      above += DoubleDouble(block(phase, 0)) + block(phase, 1);
    }
    for (Polynomial* polynomial : {&more_than_[state], &leaving_[state]}) {
      while (length(*polynomial) > 1 && polynomial->back().high == 0) polynomial->pop_back();
    }
  }
}

DoubleDouble TwoStateSource::share(int state) const {
  const std::array<DoubleDouble, 2> leaving = at<DoubleDouble>(1).leaving;
  return leaving[1 - state] / (leaving[0] + leaving[1]);
}

DoubleDouble TwoStateSource::rate() const {
  return share(0) * evaluate<DoubleDouble>(more_than_[0], 1) +
         share(1) * evaluate<DoubleDouble>(more_than_[1], 1);
}

}  // namespace burstq::detail
