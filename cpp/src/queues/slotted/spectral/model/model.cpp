// Recognises the N x D-BMAP/G/1 queue of Steyaert, Walraevens, Fiems and Bruneel (2011), and its degenerate
// cases.

#include "queues/slotted/spectral/model/model.hpp"

#include "burstq/errors.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

Superposition::Part stable_part(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  check_stable(queue, queue.load(arrivals.rate()));
  const auto [source, copies] = arrivals.sources().front();
  return {std::make_shared<const Dbmap>(*source->markov_chain()), copies};
}

}  // namespace

bool are_multiplexed(const SlottedArrivals& arrivals) {
  const auto sources = arrivals.sources();
  const Dbmap* const chain = sources.size() == 1 ? sources.front().process->markov_chain() : nullptr;
  return chain != nullptr && chain->phases() == 2;
}

Multiplexer::Multiplexer(const SlottedArrivals& arrivals, const SlottedQueue& its_queue,
                         std::string method_name)
    : method(std::move(method_name)),
      queue(its_queue),
      part(stable_part(arrivals, its_queue)),
      sources(part.copies),
      source(process()),
      service(its_queue.service),
      load(real(sources) * source.rate() * service.mean()) {
  const Matrix phases = sum_of(process().blocks());
  if (phases(0, 1) == 0 || phases(1, 0) == 0)
    refuse_as_degenerate("the source never leaves one of its states");
  if (phases(0, 0) == 0 && phases(1, 1) == 0)
    refuse_as_degenerate("the source changes its state in every slot");
  // The cube of the load must not underflow.
  if (load.high < 1e-80) refuse_as_degenerate(text("the load is ", brief(load.high)));
}

void Multiplexer::refuse_as_degenerate(const std::string& reason) const {
  throw DegenerateCaseError(text("This is a degenerate case for the ", method, " method: ", reason, "."));
}

}  // namespace burstq::detail
