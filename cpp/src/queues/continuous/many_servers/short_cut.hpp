#pragma once

#include <optional>

#include "queues/continuous/many_servers/pool.hpp"

namespace burstq::detail {

/// Errors are in proportion to the figures.
struct ShortCutAim {
  double wanted;
  double tolerable;  ///< where that is out of reach
  double most_work;  ///< multiplications, for one degree
  bool is_rough;     ///< for a fitted law: tails need not agree, and the content may go without its table
};

struct ShortCut {
  PoolLaw law;
  double error;
};

/// Raises the degree until the answers settle, and gives the best that is tolerable.
std::optional<ShortCut> solve_by_short_cut(const Pool& pool, const ShortCutAim& aim);

}  // namespace burstq::detail
