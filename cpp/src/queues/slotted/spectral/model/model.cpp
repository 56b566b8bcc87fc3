// Recognises the N x D-BMAP/G/1 queue of Steyaert, Walraevens, Fiems and Bruneel (2011), and its degenerate
// cases.

#include "queues/slotted/spectral/model/model.hpp"

#include "burstq/errors.hpp"
#include "queues/slotted/basics/checks.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

/// The one source and its number of copies, if the queue is a stable multiplexer.
Superposition::Part checked_part(const SlottedArrivals& arrivals, const SlottedQueue& queue,
                                 const std::string& method) {
  queue.check();
  const auto* const sum = dynamic_cast<const Superposition*>(&arrivals);
  const bool is_copies = sum != nullptr && sum->parts().size() == 1;
  const auto* const source = dynamic_cast<const Dbmap*>(is_copies ? sum->parts()[0].source.get() : &arrivals);
  if (source == nullptr || source->phases() != 2) {
    throw UnsupportedModelError(text("The ", method, " method needs copies of one two-state D-BMAP."));
  }
  if (queue.servers > 1 || queue.capacity) {
    throw UnsupportedModelError(text("The ", method, " method needs one server and no capacity."));
  }
  check_stable(queue, queue.load(arrivals.rate()));
  return {std::make_shared<const Dbmap>(*source), is_copies ? sum->parts()[0].copies : 1};
}

}  // namespace

Multiplexer::Multiplexer(const SlottedArrivals& arrivals, const SlottedQueue& its_queue,
                         std::string method_name)
    : method(std::move(method_name)),
      queue(its_queue),
      part(checked_part(arrivals, its_queue, method)),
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
  throw UnsupportedModelError(text("This is a degenerate case for the ", method, " method: ", reason, "."));
}

}  // namespace burstq::detail
