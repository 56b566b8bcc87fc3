#pragma once

#include <stdexcept>
#include <string>

namespace burstq {

/// The base of every error that burstq throws. A message shows the offending value and what to do.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input does not describe a model.
class ModelError : public Error {
 public:
  using Error::Error;
};

/// The queue or chain has no steady state.
class UnstableQueueError : public ModelError {
 public:
  UnstableQueueError(const std::string& message, double load) : ModelError(message), load_(load) {}
  double load() const noexcept { return load_; }

 private:
  double load_;
};

/// The model is sound, but this method does not solve it.
class UnsupportedModelError : public Error {
 public:
  using Error::Error;
};

/// The queue is of the method's kind, but its numbers defeat the method. "auto" passes it on to the next.
class DegenerateCaseError : public UnsupportedModelError {
 public:
  using UnsupportedModelError::UnsupportedModelError;
};

/// The job is past a documented limit. Thrown before the memory is taken.
class LimitError : public Error {
 public:
  using Error::Error;
};

/// An iteration did not reach its tolerance.
class ConvergenceError : public Error {
 public:
  using Error::Error;
};

/// A file does not hold a trace that can be read.
class TraceError : public Error {
 public:
  using Error::Error;
};

}  // namespace burstq
