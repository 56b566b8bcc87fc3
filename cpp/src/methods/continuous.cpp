// The methods for queues in continuous time, in the order in which "auto" tries them.

#include "methods/continuous.hpp"

#include "burstq/solve.hpp"
#include "methods/table.hpp"
#include "queues/continuous/many_servers/solvers.hpp"
#include "queues/continuous/one_server/departures.hpp"

namespace burstq {
namespace {

using namespace detail;
using ContinuousMethods = MethodTable<ContinuousResult, ContinuousQueue>;

ContinuousResult solve_by_departures(const ContinuousQueue& queue) {
  return queue.capacity() ? solve_bounded(queue) : solve_unbounded(queue);
}

const ContinuousMethods& continuous_methods() {
  using namespace feature;
  constexpr Features any_pool = several_servers | capacity | patience | batches;
  static const ContinuousMethods table(
      {
          {"matrix-analytic", "The matrix-analytic method", Accuracy::exact, capacity | batches, nullptr,
           solve_by_departures},
          {"birth-death", "The birth-death method", Accuracy::exact, any_pool, assess_birth_death,
           solve_birth_death},
          {"crommelin", "Crommelin's method", Accuracy::exact, several_servers | batches, assess_crommelin,
           solve_crommelin},
          {"phase-type", "The phase-type method", Accuracy::exact, any_pool, assess_phase_type,
           solve_phase_type},
          {"phase-fit", "The phase-fit method", Accuracy::fitted, any_pool, assess_phase_fit,
           solve_phase_fit},
      },
      check_stable);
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
