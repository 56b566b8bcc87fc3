// The methods for queues in continuous time, in the order in which "auto" tries them.

#include "methods/continuous.hpp"

#include "burstq/solve.hpp"
#include "methods/table.hpp"
#include "queues/continuous/one_server/departures.hpp"
#include "support/tolerances.hpp"

namespace burstq {
namespace {

using namespace detail;
using ContinuousMethods = MethodTable<ContinuousResult, ContinuousQueue>;

void check_has_steady_state(const ContinuousQueue& queue) {
  const double load = queue.load();
  if (queue.capacity() || queue.patience() || load < 1 - load_rounding) return;
  throw UnstableQueueError(text("The load is ", load,
                                ", so the queue has no steady state. Add servers, shorten the service, or "
                                "give the queue a capacity."),
                           std::max(load, 1.0));
}

ContinuousResult solve_by_departures(const ContinuousQueue& queue) {
  return queue.capacity() ? solve_bounded(queue) : solve_unbounded(queue);
}

const ContinuousMethods& continuous_methods() {
  using namespace feature;
  static const ContinuousMethods table(
      {
          {"matrix-analytic", "The matrix-analytic method", Accuracy::exact, capacity | batches, nullptr,
           solve_by_departures},
      },
      check_has_steady_state);
  return table;
}

}  // namespace

ContinuousResult solve(const ContinuousQueue& queue, std::string_view method) {
  return continuous_methods().solve(method, QueueFeatures(queue), queue);
}

ContinuousResult ContinuousQueue::solve() const { return burstq::solve(*this); }

ContinuousResult detail::solve_exactly(const ContinuousQueue& queue) {
  return continuous_methods().choose(Accuracy::exact, QueueFeatures(queue), queue);
}

bool detail::is_exact(const ContinuousResult& result) {
  return continuous_methods().named(result.diagnostics.method).accuracy == Accuracy::exact;
}

}  // namespace burstq
