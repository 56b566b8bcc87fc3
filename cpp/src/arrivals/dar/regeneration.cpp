// The sums of the moment method for a DAR, which is zero-regenerative at order 1 and without negative counts.

#include "arrivals/regeneration/sums.hpp"
#include "burstq/dar.hpp"
#include "burstq/errors.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

Regeneration Dar::regeneration() const {
  if (const double negative = marginal_.cdf(-1); negative > 0) {
    throw UnsupportedModelError(text("A count is negative with probability ", brief(negative),
                                     ", and zero-regenerative arrivals have no negative counts."));
  }
  if (order() > 1 && rate() > 0) {
    throw UnsupportedModelError(text("The arrivals are not zero-regenerative: after an empty slot a DAR(",
                                     order(), ") may still repeat an earlier count."));
  }
  return dar_regeneration(binomial_moments(marginal_, 0), beta_);
}

}  // namespace burstq
