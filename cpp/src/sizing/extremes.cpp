#include "sizing/extremes.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/dbmap.hpp"
#include "support/interrupt.hpp"
#include "support/numbers.hpp"

namespace burstq::detail::sizing {
namespace {

/// The most that `per_packet` times the count can be, on each move between phases that are visited. It is
/// minus infinity where there is no such move.
Matrix heaviest_moves(const SlottedArrivals& arrivals, double per_packet) {
  const Dbmap chain = arrivals.as_dbmap(
      static_cast<Int>(std::clamp(arrivals.count_range().second, 0.0, real(largest_count))));
  Matrix moves(chain.phases(), chain.phases());
  std::fill(moves.begin(), moves.end(), -infinity);
  for (Int count = 0; count < length(chain.blocks()); ++count) {
    const double* const chances = chain.blocks()[count].data();
    for (Int k = 0; k < moves.size(); ++k) {
      if (chances[k] > 0) moves.data()[k] = std::max(moves.data()[k], per_packet * real(count));
    }
  }
  return moves;
}

/// The product with max for the sum and + for the product.
Matrix followed_by(const Matrix& first, const Matrix& second) {
  Matrix both(first.rows(), second.cols());
  std::fill(both.begin(), both.end(), -infinity);
  for (Int i = 0; i < first.rows(); ++i) {
    check_interrupt();
    for (Int k = 0; k < first.cols(); ++k) {
      const double start = first(i, k);
      if (start == -infinity) continue;
      for (Int j = 0; j < second.cols(); ++j) both(i, j) = std::max(both(i, j), start + second(k, j));
    }
  }
  return both;
}

Matrix repeated_moves(const Matrix& moves, Int times) {
  if (times == 1) return moves;
  const Matrix half = repeated_moves(moves, times / 2);
  const Matrix twice = followed_by(half, half);
  return times % 2 == 0 ? twice : followed_by(twice, moves);
}

/// The largest sum over one move or more, each with `per_move` added.
double heaviest_path(Matrix moves, double per_move) {
  for (double& weight : moves) weight += per_move;
  Matrix sums = followed_by(Matrix(1, moves.rows()), moves);
  for (Int pass = 0; pass < moves.rows(); ++pass) {
    Matrix starts = sums;
    for (double& start : starts) start = std::max(start, 0.0);
    Matrix longer = followed_by(starts, moves);
    if (std::equal(longer.begin(), longer.end(), sums.begin()))
      return *std::max_element(sums.begin(), sums.end());
    sums = std::move(longer);
  }
  return infinity;  // a cycle gains
}

}  // namespace

double peak_content(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  const double most = arrivals.count_range().second, sustained = arrivals.sustained_count();
  const double longest = queue.service.support().second, servers = real(queue.servers);
  if (most <= 0) return 0;
  if (most * longest <= servers && (longest == 1 || sustained == most)) return most * longest;
  if (most == infinity || longest == infinity || sustained * longest > servers) return infinity;
  // At one server the work is a random walk.
  if (queue.servers == 1)
    return std::ceil((heaviest_path(heaviest_moves(arrivals, longest), -1) + 1) / longest);
  // The queue is fullest when every service is the longest. Then those in service leave in so many slots, and
  // no others do.
  return heaviest_path(repeated_moves(heaviest_moves(arrivals, 1), static_cast<Int>(longest)), -servers) +
         servers;
}

bool can_stay_busy(const SlottedArrivals& arrivals, const SlottedQueue& queue) {
  const double shortest = queue.service.support().first, servers = real(queue.servers);
  if (arrivals.count_range().first * shortest >= servers) return true;
  for (const auto& source : arrivals.sources()) {
    if (source.process->markov_chain() == nullptr) return false;
  }
  return heaviest_path(heaviest_moves(arrivals, -shortest), servers) < infinity;
}

}  // namespace burstq::detail::sizing
