// The losses of BMAP/G/1/N in (0, t], from every initial state. Equation numbers are those of Chydzinski and
// Adamczyk (2012). A table over the states has the row or the column content * phases + phase.

#pragma once

#include <vector>

#include "arrivals/bmap_counts.hpp"
#include "burstq/continuous_queue.hpp"

namespace burstq::detail {

/// Paths less likely than this are left out.
constexpr double negligible_path = 1e-45;

inline Int top_content(const ContinuousQueue& queue) { return queue.capacity().value_or(0); }

/// to_n += the sum over k of counts_k from_(min(n + k, N) - departures), for each content n >= 1.
template <class T>
void add_after_arrivals(BasicMatrix<T>& to, const BasicCounts<T>& counts, const BasicCounts<T>& tails,
                        const BasicMatrix<T>& from, Int departures) {
  const Int m = counts.phases();
  const Int top = to.rows() / m - 1;
  const BasicView<const T> source(from);
  for (Int n = 1; n <= top; ++n) {
    const BasicView<T> target = BasicView<T>(to).row_range(n * m, m);
    const Int count = std::min(counts.last(), top - n);
    add_product(target, counts.range(0, count), source.row_range((n - departures) * m, count * m));
    add_product(target, tails[count], source.row_range((n + count - departures) * m, m));
  }
}

/// kappa(s) of (3.26), the transform of the intensity, with a row for each s. Left out are the counts of
/// arrivals that are less likely than `floor`, and what follows the time `end` in a service.
ComplexMatrix intensity_transforms(const ContinuousQueue& queue, const std::vector<Complex>& points,
                                   double floor, double end);

// Each method writes the rows of some `pending` times, which are positive and in increasing order, and takes
// them off that list.

/// Exact where all service times are multiples of one step, for as many steps as can be afforded.
void step_on_lattice(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                     TransientLoss& losses);

/// Exact for phase-type service, by uniformisation, for as many ticks as can be afforded.
void step_through_phases(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                         TransientLoss& losses);

/// For all the times, with estimated errors.
void invert_losses(const ContinuousQueue& queue, const Vector& times, const std::vector<Int>& pending,
                   TransientLoss& losses);

/// Sets the errors of a row that is right but for rounding in so many steps.
void set_rounding_errors(const ContinuousQueue& queue, double time, double steps, Int row, TransientLoss& losses);

/// The longest step of which every service time is a multiple, or 0.
double lattice_step(const ServiceLaw& service);

}  // namespace burstq::detail
