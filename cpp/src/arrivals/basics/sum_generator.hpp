#pragma once

// Draws the sum of the counts of independent sources.

#include <algorithm>
#include <memory>
#include <vector>

#include "burstq/slotted_arrivals.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"

namespace burstq::detail {

class SumGenerator final : public CountGenerator {
 public:
  explicit SumGenerator(std::vector<std::unique_ptr<CountGenerator>> parts) : parts_(std::move(parts)) {}

  Int next(Random& random) override {
    Int total = 0;
    for (const auto& part : parts_) {
      check_interrupt(++draws_);
      total = std::clamp(total + part->next(random), -largest_count, largest_count);
    }
    return total;
  }

 private:
  std::vector<std::unique_ptr<CountGenerator>> parts_;
  Int draws_ = 0;
};

}  // namespace burstq::detail
