// The errors by which a solver says that a sound queue is beyond it. Sizing can often go round these. It lets
// every other error through.

#pragma once

#include <new>
#include <optional>
#include <string>

#include "burstq/errors.hpp"

namespace burstq::detail::sizing {

struct Refusal {
  enum class Kind { unsupported, limit, convergence, memory };

  Kind kind;
  std::string message;

  /// Throws an error of the same kind again, with more words around the message.
  [[noreturn]] void raise(const std::string& before = "", const std::string& after = "") const {
    if (kind == Kind::memory) throw std::bad_alloc();
    const std::string all = before + message + after;
    if (kind == Kind::unsupported) throw UnsupportedModelError(all);
    if (kind == Kind::limit) throw LimitError(all);
    throw ConvergenceError(all);
  }
};

/// Nothing if the work is done.
template <class Work>
std::optional<Refusal> refusal_of(const Work& work) {
  try {
    work();
    return std::nullopt;
  } catch (const UnsupportedModelError& error) {
    return Refusal{Refusal::Kind::unsupported, error.what()};
  } catch (const LimitError& error) {
    return Refusal{Refusal::Kind::limit, error.what()};
  } catch (const ConvergenceError& error) {
    return Refusal{Refusal::Kind::convergence, error.what()};
  } catch (const std::bad_alloc&) {
    return Refusal{Refusal::Kind::memory, ""};
  }
}

}  // namespace burstq::detail::sizing
