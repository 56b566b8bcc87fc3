// Holds the estimated errors of the losses over time against the accuracy that is promised.

#include "queues/continuous/transient/losses.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// Names the worst entry that misses its promise.
void check_promise(const char* name, const Matrix& values, const Matrix& errors, double tolerance,
                   const Vector& times, const std::vector<Int>& rows, Int phases,
                   std::vector<std::string>& messages) {
  double worst = tolerance;
  std::string message;
  for (const Int row : rows) {
    const double least = least_share * largest_in_row(values, row);
    for (Int state = 0; state < values.cols(); ++state) {
      const double value = values(row, state), error = errors(row, state);
      if (value + error <= least || error <= worst * value) continue;
      worst = error / value;
      message = text("At time ", times[row], ", from content ", state / phases, " and phase ", state % phases,
                     ", ", name, " is ", brief(value), " only to within ", brief(error), ". See ", name,
                     "_error for each entry.");
    }
  }
  if (!message.empty()) messages.push_back(message);
}

}  // namespace

std::vector<std::string> broken_promises(const ContinuousQueue& queue, const Vector& times,
                                         const std::vector<Int>& rows, const TransientLoss& losses,
                                         double tolerance, bool with_intensity) {
  const Int m = queue.arrivals().phases();
  std::vector<std::string> messages;
  check_promise("expected", losses.expected, losses.expected_error, tolerance, times, rows, m, messages);
  if (with_intensity)
    check_promise("intensity", losses.intensity, losses.intensity_error, tolerance, times, rows, m, messages);
  return messages;
}

}  // namespace burstq::detail
