#pragma once

// Lazy evaluation, for the tables that a result builds only when it is asked.

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

namespace burstq::detail {

/// A value that is built when first asked for, on any thread. If building throws, the next request tries
/// again. (std::call_once hangs on some platforms in that case.)
template <class T>
class Lazy {
 public:
  explicit Lazy(std::function<T()> build) : build_(std::move(build)) {}

  const T& get() const {
    if (const T* const known = ready_.load(std::memory_order_acquire)) return *known;
    const std::scoped_lock lock(mutex_);
    const T& value = value_ ? *value_ : value_.emplace(build_());
    build_ = nullptr;
    ready_.store(&value, std::memory_order_release);
    return value;
  }

 private:
  mutable std::function<T()> build_;
  mutable std::optional<T> value_;
  mutable std::mutex mutex_;
  mutable std::atomic<const T*> ready_{nullptr};
};

}  // namespace burstq::detail
