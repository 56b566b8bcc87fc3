// What a slotted process does unless it overrides it.

#include "burstq/slotted_arrivals.hpp"

#include "arrivals/basics/sum_generator.hpp"
#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

std::unique_ptr<CountGenerator> SlottedArrivals::generator_of_copies(Int copies, Random& random) const {
  constexpr Int limit = 1'000'000;
  if (copies == 1) return generator(random);
  if (copies > limit) {
    throw LimitError(text("Sampling ", copies, " copies of this source runs each of them, and the limit is ",
                          limit, ". Describe the source as a DBMAP, whose copies are drawn together."));
  }
  std::vector<std::unique_ptr<CountGenerator>> parts(copies);
  for (auto& part : parts) part = generator(random);
  return std::make_unique<SumGenerator>(std::move(parts));
}

Regeneration SlottedArrivals::regeneration() const {
  throw UnsupportedModelError("These arrivals do not describe themselves as zero-regenerative.");
}

double SlottedArrivals::long_run_variance() const { return variance_rate({infinity})[0]; }

std::vector<Int> SlottedArrivals::sample(Int slots, Random& random) const {
  const auto source = generator(random);
  return draw_many(slots, [&] { return source->next(random); });
}

}  // namespace burstq
