#pragma once

#include <functional>

namespace burstq {

/// Lets a caller stop long work. While the scope lives, work on this thread calls `poll` about every 50 ms.
/// Whatever `poll` throws ends the work and reaches the caller.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<void()> poll);
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;

 private:
  std::function<void()> poll_;
  const std::function<void()>* outer_;
};

}  // namespace burstq
