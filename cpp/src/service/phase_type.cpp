// A phase-type law (Neuts, 1981), with P(S > t) = alpha e^(T t) 1. It is checked here, and then tabulated
// like any other from its density alpha e^(T t) exits.

#include <cmath>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "chains/finite/blocks.hpp"
#include "chains/finite/stationary.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/analysis/poisson.hpp"
#include "numerics/linear/gth.hpp"
#include "numerics/precision/denormals.hpp"
#include "service/service_law.hpp"
#include "support/interrupt.hpp"
#include "support/rounding.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

namespace {

/// What each row of T lacks of 0.
Vector exit_rates(Matrix& T) {
  Vector exits(T.rows());
  for (Int i = 0; i < T.rows(); ++i) {
    clear_negative_noise(&T(i, 0), T.cols(), std::abs(T(i, i)));
    Sum total;
    for (Int j = 0; j < T.cols(); ++j) {
      if (i == j ? T(i, j) >= 0 : T(i, j) < 0) {
        throw ModelError(text("T[", i, "][", j, "] is ", T(i, j),
                              ". Give a negative diagonal, and rates of 0 or more elsewhere."));
      }
      total += T(i, j);
    }
    const Miss miss = judge_miss({&T(i, 0), &T(i, 0) + T.cols()}, std::max(total.value(), 0.0), -T(i, i));
    if (miss == Miss::notable) {
      warn_of_repair(text("Row ", i, " of T sums to ", brief(total.value()), ", above 0"),
                     "the diagonal is corrected");
    }
    if (miss == Miss::mistake) {
      throw ModelError(text("Row ", i, " of T sums to ", total.value(), ". Each row must sum to 0 or less: ",
                            "check that entry [i][j] leads from i to j."));
    }
    exits[i] = total.value() < 4 * epsilon * T(i, i) ? -total.value() : 0;
    T(i, i) -= total.value() + exits[i];
  }
  return exits;
}

/// Scales alpha to a sum of 1. Returns the probability of a time of 0: what it lacked, unless that was
/// rounding.
double repair_start(Vector& alpha) {
  const double lack = 1 - sum(alpha);
  if (lack == 1) throw ModelError("alpha sums to 0, so every time is 0. Give a phase in which to start.");
  const bool has_atom = lack > 0 && judge_miss(alpha, lack, 1) == Miss::mistake;
  Vector shares = alpha;
  if (has_atom) shares.push_back(lack);
  try {
    const Distribution start = burstq::tabulated(indices(length(shares)), shares);
    for (Int i = 0; i < length(alpha); ++i) alpha[i] = start.pmf(i) / (has_atom ? 1 - lack : 1);
  } catch (const ModelError& error) {
    throw ModelError(text("alpha is the law of the first phase. ", error.what()));
  }
  return has_atom ? lack : 0;
}

/// The same law, but 0 with this probability.
ServiceLaw with_instant(const ServiceLaw& law, double probability) {
  std::vector<Piece> pieces{{0, 0, probability / (1 - probability)}};
  pieces.insert(pieces.end(), law.pieces().begin(), law.pieces().end());
  return {std::move(pieces), {}, 0, infinity};
}

/// T with the end of the service as a last phase.
Matrix closed_generator(const PhaseForm& form) {
  const Int order = form.T.rows();
  Matrix Q(order + 1, order + 1);
  assign(View(Q).block(0, 0, order, order), form.T);
  assign(View(Q).block(0, order, order, 1), as_column(form.exits));
  if (const std::vector<Int> trap = closed_classes(Q).front(); trap.front() < order) {
    throw ModelError(text("A service never leaves the phases ", shown_states(trap),
                          ", so its mean is infinite. Let one of their rows of T sum to less than 0."));
  }
  return Q;
}

/// Whether the phases are passed through in order at one rate, as in an Erlang law or a mixture of them.
bool is_one_line(const Matrix& Q) {
  for (Int i = 0; i + 1 < Q.rows(); ++i) {
    if (Q(i, i) != Q(0, 0) || Q(i, i + 1) != -Q(0, 0)) return false;
  }
  return true;
}

}  // namespace

ServiceTime ServiceTime::phase_type(Vector alpha, Matrix T) {
  check_shapes({{&T, "T"}});
  const Int order = T.rows();
  if (length(alpha) != order) {
    throw ModelError(
        text("alpha has ", alpha.size(), " entries and T has ", order, " rows. Give one for each."));
  }
  const double instant = repair_start(alpha);
  Vector exits = exit_rates(T);
  PhaseForm form{std::move(alpha), std::move(T), std::move(exits)};
  const Matrix Q = closed_generator(form);
  Vector stays = form.alpha;
  GthFactors(form.T, form.exits).solve_right(as_row(stays));

  const FlushDenormals flush;
  MatrixExponential moves(Q, order + 1);
  const bool one_line = is_one_line(Q);
  const auto phases_at = [&](double t) {
    check_interrupt();
    Matrix row(1, order + 1);
    if (!one_line) {
      std::copy_n(form.alpha.data(), order, row.data());
      return moves.after(row, t);
    }
    if (const double steps = -Q(0, 0) * t; steps < poisson_cutoff(real(4 * order), 1e-300)) {
      const TruncatedSequence passed = poisson_weights(steps, 1e-305, 1e-305);
      for (Int i = 0; i + passed.first < order; ++i) {
        const Int count = std::min(length(passed.values), order - i - passed.first);
        if (form.alpha[i] > 0)
          add_scaled(&row(0, i + passed.first), form.alpha[i], passed.values.data(), count);
      }
    }
    return row;
  };
  GeneralLaw law;
  law.pdf = pointwise([&](double t) { return dot(phases_at(t).data(), form.exits.data(), order); });
  law.sf = pointwise([&](double t) { return sum(phases_at(t).data(), order); });
  law.mean = sum(stays);
  ServiceLaw table = tabulate_law(law);
  if (instant > 0) return ServiceTime(with_instant(table, instant));
  table.phases = std::move(form);
  return ServiceTime(std::move(table));
}

}  // namespace burstq
