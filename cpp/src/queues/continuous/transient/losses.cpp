// The expected losses of BMAP/G/1/N in (0, t], and their intensity (Chydzinski and Adamczyk, 2012). Each time
// goes to the first method that can afford it: the lattice, uniformisation, or Laplace inversion.

#include "queues/continuous/transient/losses.hpp"

#include <cmath>

#include "arrivals/bmap/rates.hpp"
#include "burstq/errors.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

/// Times are worked out between this many mean services and its inverse. Outside, the losses are linear in t.
constexpr double longest = 1e100;

/// The number of initial states, once `copies` of a table over them are known to fit.
Int count_states(const ContinuousQueue& queue, double copies) {
  if (queue.servers() > 1 || queue.patience()) {
    throw UnsupportedModelError(
        text("Losses over time are known for one server without patience, and this queue has ",
             queue.servers() > 1 ? text(queue.servers(), " servers") : "patience",
             ". Solve it for the long run instead."));
  }
  if (!queue.capacity()) throw ModelError("A queue without a capacity loses nothing. Give it a capacity.");
  const double phases = real(queue.arrivals().phases());
  const double states = (real(top_content(queue)) + 1) * phases;
  check_entries(states * (copies + 16 * phases), text("A table of losses from ", states, " states"),
                "Use a smaller capacity, or ask for fewer times at once.");
  return std::llround(states);
}

}  // namespace

void detail::add_rounding_errors(const ContinuousQueue& queue, double time, double steps, Int row,
                                 TransientLoss& losses) {
  const double share = epsilon * (1000 + 8 * steps);
  const Vector rates = row_sums(weighted_batches(queue.arrivals(), [](double size) { return size; }));
  const double left_out = negligible_path * (1000 + steps) * *std::max_element(rates.begin(), rates.end());
  for (Int state = 0; state < losses.expected.cols(); ++state) {
    losses.expected_error(row, state) += share * losses.expected(row, state) + left_out * time;
    losses.intensity_error(row, state) += share * losses.intensity(row, state) + left_out;
  }
}

ComplexMatrix ContinuousQueue::loss_transform(Complex s) const {
  const double size = std::hypot(s.real(), s.imag());
  if (!(s.real() > 0 && size < infinity)) {
    throw ModelError(
        text("s is ", s.real(), " + ", s.imag(), "i. Give a finite s with a positive real part."));
  }
  if (s.real() * service_.mean() < 1 / longest || size * service_.mean() > longest) {
    throw LimitError(text("s has the size ", size, ", too extreme for double precision. Give a milder one."));
  }
  count_states(*this, 4);
  // The chance of k arrivals grows like t^k, so a longer buffer needs more of the discount's fall.
  const double end = std::min(700.0, 80 + 2 * real(top_content(*this))) / s.real();
  const ComplexMatrix kappa = intensity_transforms(*this, {s}, 1e-300, end);
  ComplexMatrix delta(top_content(*this) + 1, arrivals_.phases(), kappa.data());
  for (Complex& entry : delta) entry = entry / (s / size) / size;  // (3.27)
  return delta;
}

TransientLoss ContinuousQueue::transient_loss(const Vector& times) const {
  for (const double t : times) {
    if (!(t >= 0 && t < infinity)) {
      throw ModelError(
          text("A time is ", t, ". Give finite times of 0 or more; solve() gives the long run."));
    }
  }
  const Int states = count_states(*this, 4 * real(length(times)));
  const Matrix zeros(length(times), states);
  TransientLoss losses{zeros, zeros, zeros, zeros, {}};
  const Matrix at_once = loss_rates(arrivals_, top_content(*this));
  Vector within(times.size());
  std::vector<Int> pending;
  for (Int row = 0; row < length(times); ++row) {
    within[row] = std::min(times[row], longest * service_.mean());
    if (times[row] > service_.mean() / longest) {
      pending.push_back(row);
      continue;
    }
    std::copy_n(at_once.data(), states, &losses.intensity(row, 0));
    add_scaled(&losses.expected(row, 0), times[row], at_once.data(), states);
    if (times[row] > 0) add_rounding_errors(*this, times[row], 0, row, losses);
  }
  std::sort(pending.begin(), pending.end(), [&](Int a, Int b) { return times[a] < times[b]; });
  step_on_lattice(*this, within, pending, losses);
  square_phases(*this, within, pending, losses);
  step_through_phases(*this, within, pending, losses);
  invert_losses(*this, within, pending, losses);
  for (Int row = 0; row < length(times); ++row) {
    if (times[row] == within[row]) continue;
    scale(&losses.expected(row, 0), times[row] / within[row], states);
    scale(&losses.expected_error(row, 0), times[row] / within[row], states);
  }
  if (losses.diagnostics.method.empty()) losses.diagnostics.method = "initial rates";
  losses.diagnostics.truncated_mass = negligible_path;
  return losses;
}

}  // namespace burstq
