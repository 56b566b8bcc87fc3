// With a capacity, work and waiting depend on who is in the queue: they are (S - t) + S_1 + ... + S_n, the
// residual of a service of age t plus one whole service for each of the n others ahead. The law of (t, n)
// comes from following the queue slot by slot through a service.

#include <array>

#include "distributions/deferred.hpp"
#include "numerics/precision/denormals.hpp"
#include "queues/slotted/matrix_analytic/queue.hpp"
#include "support/interrupt.hpp"
#include "support/lazy.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/tolerances.hpp"

namespace burstq::detail {
namespace {

// Far below the floor of any promise on these distributions.
constexpr double negligible = 1e-40;

/// A mixture of times. Entry (t, n) weighs the time S - t + n whole services, with S > t; `idle` weighs the
/// time 0.
struct Mixture {
  Matrix weights;
  double idle = 0;
};

/// `rows` after the arrivals of one more slot.
Matrix after_arrivals(const Matrix& rows, const std::vector<Matrix>& slot, Int capacity) {
  Matrix spread(rows.rows() + length(slot) - 1, rows.cols());
  for (Int k = 0; k < length(slot); ++k) add_product(View(spread).row_range(k, rows.rows()), rows, slot[k]);
  for (Int n = capacity + 1; n < spread.rows(); ++n)
    add_scaled(&spread(capacity, 0), 1, &spread(n, 0), rows.cols());
  return copy_of(ConstView(spread).row_range(0, std::min(capacity + 1, spread.rows())));
}

struct Times {
  Times(const DbmapQueue& queue, Int capacity, Matrix rows) {
    const FlushDenormals flush;
    const std::vector<Matrix>& slot = queue.arrivals.blocks();
    const Int longest = queue.service.end() - 1;
    const Matrix places = place_kernel(slot);
    // Levels that are never reached would only cost time.
    Weights reached{0, row_sums(rows)};
    reached.trim(negligible * negligible);
    rows = copy_of(ConstView(rows).row_range(0, reached.end()));
    const Int widest =
        static_cast<Int>(std::min(real(capacity), real(rows.rows()) + real(longest) * real(length(slot))));
    check_entries(
        2 * real(longest) * real(widest),
        text("Following ", widest, " places through a service of ", longest, " slots"),
        "The content and the loss are available; for work and delay use longer slots, or simulate.");
    work.weights = waiting.weights = Matrix(longest, widest);

    for (Int t = 0; t < longest; ++t) {
      check_interrupt();
      // A packet in place i has the one in service ahead of it, and i - 1 more.
      const Vector arrivals = convolve_levels(rows, places);
      for (Int i = 1; i < std::min(capacity, length(arrivals)); ++i) waiting.weights(t, i - 1) = arrivals[i];
      rows = after_arrivals(rows, slot, capacity);
      if (t == 0) {
        waiting.idle = arrivals[0];
        work.idle = sum(rows.data(), rows.cols());
        set_zero(View(rows).row_range(0, 1));
      }
      for (Int n = 1; n < rows.rows(); ++n) work.weights(t, n - 1) = sum(&rows(n, 0), rows.cols());
    }
  }

  Mixture work;
  Mixture waiting;
};

/// The weights of S - t, for S > t.
Weights remaining(const Weights& service, Int t) {
  const Int skipped = std::max<Int>(t + 1 - service.first, 0);
  return {service.first + skipped - t, Vector(service.entries.begin() + skipped, service.entries.end())};
}

/// The sums of weight * (value - centre)^p, for p = 0, 1, 2.
std::array<double, 3> sums_of(const double* weights, Int size, double first_value, double step) {
  std::array<double, 3> sums{};
  for (Int i = 0; i < size; ++i) {
    const double value = first_value + step * real(i);
    sums = {sums[0] + weights[i], sums[1] + weights[i] * value, sums[2] + weights[i] * value * value};
  }
  return sums;
}

/// Of the mixture plus `more` whole services.
Known moments_of(const Mixture& mixture, const Weights& service, Int more) {
  const auto about = [&](double centre) {
    return sums_of(service.entries.data(), length(service.entries), real(service.first) - centre, 1);
  };
  const double mean_service = about(0)[1];
  const double service_var = about(mean_service)[2];
  const auto centred_sums = [&](double centre) {
    const double shift = real(more) * mean_service - centre;
    std::array<double, 3> sums{mixture.idle, mixture.idle * shift,
                               mixture.idle * (shift * shift + real(more) * service_var)};
    std::array<double, 3> rest{};  // of S - t, from the longest service down
    for (Int t = mixture.weights.rows() - 1; t >= 0; --t) {
      rest[0] += t + 1 >= service.first ? service.entries[t + 1 - service.first] : 0;
      rest[2] += 2 * rest[1] + rest[0];
      rest[1] += rest[0];
      const double* const row = &mixture.weights(t, 0);
      const auto whole = sums_of(row, mixture.weights.cols(), shift, mean_service);
      const double services = sums_of(row, mixture.weights.cols(), real(more), 1)[1];
      sums[0] += rest[0] * whole[0];
      sums[1] += rest[1] * whole[0] + rest[0] * whole[1];
      sums[2] += rest[2] * whole[0] + 2 * rest[1] * whole[1] + rest[0] * (whole[2] + services * service_var);
    }
    return sums;
  };
  const auto raw = centred_sums(0);
  const double mean = raw[1] / raw[0];
  const double var = centred_sums(mean)[2] / raw[0];
  // The cross terms cancel where the time hardly varies. Its table is then short, and gives the variance
  // instead.
  return {mean, var >= least_variance_share * about(0)[2] ? std::optional(var) : std::nullopt};
}

/// By Horner's rule in the pgf of a service.
Distribution table_of(const Mixture& mixture, const Weights& service, Int more) {
  const FlushDenormals flush;
  Weights total;
  for (Int n = mixture.weights.cols() - 1; n >= 0; --n) {
    total = convolved(total, service);
    for (Int t = 0; t < mixture.weights.rows(); ++t) {
      if (mixture.weights(t, n) > 0) total.add(remaining(service, t), mixture.weights(t, n));
    }
    total.trim(negligible);
  }
  total.add({0, {mixture.idle}});
  if (more > 0) total = convolved(total, service);
  Table table;
  table.first = total.first;
  table.weights = std::move(total.entries);
  return Distribution(std::move(table));
}

}  // namespace

void add_bounded_times(const DbmapQueue& queue, Int capacity, Matrix left, SlottedResult& result) {
  const auto times = std::make_shared<const Lazy<Times>>(
      [queue, capacity, left = std::move(left)] { return Times(queue, capacity, left); });
  const auto later = [&](Mixture Times::* which, Int more) {
    return deferred([times, which, more, service = queue.service] {
      return deferred([=] { return table_of(times->get().*which, service, more); },
                      moments_of(times->get().*which, service, more));
    });
  };
  result.work = later(&Times::work, 0);
  result.waiting = later(&Times::waiting, 0);
  result.delay = later(&Times::waiting, 1);
}

}  // namespace burstq::detail
