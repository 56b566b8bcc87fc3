// The losses of BMAP/G/1/N in (0, t], from every initial state. Equation numbers are those of Chydzinski and
// Adamczyk (2012). A table over the states has the row or the column content * phases + phase.

#pragma once

#include <string>
#include <vector>

#include "arrivals/bmap/counts.hpp"
#include "burstq/continuous_queue.hpp"

namespace burstq::detail {

/// Paths less likely than this are left out.
constexpr double negligible_path = 1e-45;

/// An entry this far below the largest at its time has only its absolute error promised.
constexpr double least_share = 1e-30;

inline double largest_in_row(const Matrix& table, Int row) {
  return *std::max_element(&table(row, 0), &table(row, 0) + table.cols());
}

inline Int top_content(const ContinuousQueue& queue) { return queue.capacity().value_or(0); }

/// Whether the arrivals' clock ticks hundreds of times for each batch and each service.
inline bool has_fast_phases(const ContinuousQueue& queue) {
  const double usual = queue.arrivals().batch_rate() + 1 / queue.service().mean();
  return UniformisedBmap(queue.arrivals(), 1).rate > 100 * usual;
}

/// to_n += the sum over k of counts_k from_(min(n + k, N) - departures), for each content n >= 1.
template <class T>
void add_after_arrivals(BasicMatrix<T>& to, const BasicCounts<T>& counts, const BasicCounts<T>& tails,
                        const BasicMatrix<T>& from, Int departures) {
  const Int m = counts.phases();
  const Int top = to.rows() / m - 1;
  const BasicView<const T> source(from);
  const BasicView<T> target(to);
  // Several contents at a time, with the blocks repeated along a diagonal, make a product that is worth a
  // BLAS.
  const Int group = from.cols() == 1 ? 1 : std::max<Int>(1, 24 / m);
  const Int last = counts.last();
  BasicMatrix<T> band(group * m, (group - 1 + last) * m);
  for (Int i = 0; i < group * m; ++i) std::copy_n(&counts.blocks(i % m, 0), last * m, &band(i, i / m * m));
  for (Int n = 1; n < top; n += group) {
    const Int rows = std::min(group, top - n) * m, cols = std::min(group - 1 + last, top - n) * m;
    add_product(target.row_range(n * m, rows), BasicView<const T>(band).block(0, 0, rows, cols),
                source.row_range((n - departures) * m, cols));
  }
  for (Int n = 1; n <= top; ++n) {
    const Int count = std::min(last, top - n);
    add_product(target.row_range(n * m, m), tails[count], source.row_range((n + count - departures) * m, m));
  }
}

/// kappa(s) of (3.26), the transform of the intensity, with a row for each of some evenly spaced s. Left out
/// are the counts of arrivals that are less likely than `floor`, and what follows the time `end` in a
/// service.
ComplexMatrix intensity_transforms(const ContinuousQueue& queue, const std::vector<Complex>& points,
                                   double floor, double end);

// Each method writes the rows of some `pending` times, which are positive and in increasing order, and takes
// them off that list.

/// Exact where all service times are multiples of one step, for as many steps as can be afforded.
void step_on_lattice(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                     TransientLoss& losses);

/// Exact for phase-type service and fast phases, where the chain has few enough states.
void square_phases(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                   TransientLoss& losses);

/// Exact for phase-type service, by uniformisation, for as many ticks as can be afforded.
void step_through_phases(const ContinuousQueue& queue, const Vector& times, std::vector<Int>& pending,
                         TransientLoss& losses);

/// For all the times, with estimated errors.
void invert_losses(const ContinuousQueue& queue, const Vector& times, const std::vector<Int>& pending,
                   TransientLoss& losses);

/// A warning for each field in which one of these rows has a relative error above `tolerance`.
std::vector<std::string> broken_promises(const ContinuousQueue& queue, const Vector& times,
                                         const std::vector<Int>& rows, const TransientLoss& losses,
                                         double tolerance, bool with_intensity);

/// Adds to the errors of a row what rounding in so many steps, and the paths left out, may cause.
void add_rounding_errors(const ContinuousQueue& queue, double time, double steps, Int row,
                         TransientLoss& losses);

}  // namespace burstq::detail
