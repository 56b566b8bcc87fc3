// The checks of a log of requests, and of the pools and links that it is run through.

#include <cmath>

#include "burstq/errors.hpp"
#include "simulation/logs/engines.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

// Below this no sum of times, nor the square of one, overflows.
constexpr double largest_logged = 1e100;

void check_column(const std::vector<double>& column, const char* name, Int size, double most) {
  if (length(column) != size) {
    throw ModelError(text("There are ", size, " times and ", column.size(), " values of ", name,
                          ". Give one for each request."));
  }
  for (Int i = 0; i < size; ++i) {
    if (!(column[i] >= 0 && column[i] <= most)) {
      throw ModelError(text(name, "[", i, "] is ", column[i], ". Give a number from 0 to ", most, "."));
    }
  }
}

void check_times(const std::vector<double>& times) {
  if (times.empty()) throw ModelError("The log has no requests. Give at least one.");
  double last = -largest_logged;
  for (Int i = 0; i < length(times); last = times[i++]) {
    if (!(times[i] >= last && times[i] <= largest_logged)) {
      throw ModelError(text("times[", i, "] is ", times[i], ". Give finite times, in rising order."));
    }
  }
}

void check_positive(double value, const char* name) {
  if (!(value >= 1 / largest_logged && value <= largest_logged)) {
    throw ModelError(text(name, " is ", value, ". Give a positive number, from 1e-100 to 1e100."));
  }
}

}  // namespace

RequestLog::RequestLog(Columns columns) : columns_(std::make_shared<const Columns>(std::move(columns))) {
  check_times(columns_->times);
  check_column(columns_->work, "work", size(), largest_logged);
  if (!columns_->patience.empty()) check_column(columns_->patience, "patience", size(), infinity);
  check_positive(columns_->ticks_per_unit, "ticks_per_unit");
  Sum total;
  for (const double work : columns_->work) total += work;
  total_work_ = total.value();
}

void detail::check_replay(const RequestLog& /*log*/, const Pool& pool) {
  if (pool.servers < 1) throw ModelError(text("servers is ", pool.servers, ". Give 1 or more."));
  if (pool.capacity && *pool.capacity < pool.servers) {
    throw ModelError(text("capacity is ", *pool.capacity,
                          ". It counts those in service too, so give at least the ", pool.servers,
                          " of the servers."));
  }
}

void detail::check_replay(const RequestLog& log, const Link& link) {
  check_positive(link.rate, "rate");
  if (link.buffer) check_positive(*link.buffer, "buffer");
  if (!log.columns().patience.empty()) {
    throw UnsupportedModelError("The packets of a link have no patience. Leave that column empty.");
  }
}

}  // namespace burstq
