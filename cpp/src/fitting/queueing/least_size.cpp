// The core's search, for the fit's curves of figures by the number of servers.

#include "burstq/detail/queue_fit.hpp"
#include "sizing/search.hpp"

namespace burstq::detail {

std::optional<Int> least_size_where(Int least, Int most, Int guess, const std::function<bool(Int)>& meets,
                                    double precision) {
  return least_size(least, most, guess, meets, precision);
}

}  // namespace burstq::detail
