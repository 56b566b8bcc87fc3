// The basis of step_basis.hpp for fast phases: the values at the nodes of panels that resolve the counts of
// arrivals. Only the empty queue ties the nodes together. From one node to the next, a gap h later,
//
//   K_0(u + h) = e^(D_0 h) K_0(u) + integral over v < h of e^(D_0 v) g(u + h - v) dv,   g = sum over b >= 1
//   of D_b K_b,
//
// with g interpolated and the exponential exact, however stiff it is.

#include <array>
#include <cmath>
#include <map>

#include "arrivals/bmap/rates.hpp"
#include "arrivals/bmap/stiff_counts.hpp"
#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/analysis/quadrature.hpp"
#include "queues/continuous/transient/step_basis.hpp"

namespace burstq::detail {
namespace {

/// e^(D_0 t).
class IdleMoves {
 public:
  explicit IdleMoves(const Bmap& process) : m_(process.phases()), moves_(closed(process), m_ + 1) {}

  Matrix after(double t) {
    Matrix rows(m_, m_ + 1);
    for (Int i = 0; i < m_; ++i) rows(i, i) = 1;
    rows = moves_.after(std::move(rows), t);
    return copy_of(View(rows).col_range(0, m_));
  }

 private:
  /// With a last state for after the first batch.
  static Matrix closed(const Bmap& process) {
    const Int m = process.phases();
    Matrix Q(m + 1, m + 1);
    assign(View(Q).block(0, 0, m, m), process.blocks().at(0));
    assign(View(Q).block(0, m, m, 1),
           as_column(row_sums(weighted_batches(process, [](double) { return 1.0; }))));
    return Q;
  }

  Int m_;
  MatrixExponential moves_;
};

ServiceTime equally_likely(const Vector& times) {
  return ServiceTime::tabulated(times, Vector(times.size(), 1 / real(length(times))));
}

class PanelBasis final : public StepBasis {
 public:
  /// `times` are in order, and end with the step.
  PanelBasis(const ContinuousQueue& queue, const Vector& times, int halvings)
      : ticks_(queue.arrivals(), top_content(queue)),
        m_(ticks_.phases()),
        asked_(equally_likely(times)),
        squares_(queue.arrivals(), asked_.law(), {top_content(queue), negligible_path}, times.back(),
                 times.front()) {
    for (const TimePanel& panel : counting_panels(squares_, asked_.law())) add_panel(panel, times, halvings);
    weigh_inflows(queue.arrivals());
  }

  Int size() const override { return length(panels_) * stride + 1; }
  double roundings() const override { return real(size()); }

  Weights weights(double u) const override {
    Weights found{Vector(size()), Vector(size())};
    const Int last = panel_at(u);
    Vector values(nodes);
    for (Int i = 0; i <= last; ++i) {
      panels_[i].integrals(i < last ? panels_[i].to() : u, values.data());
      add_product(as_row(found.so_far).col_range(i * stride, nodes), as_row(values),
                  TimePanel::to_coefficients());
    }
    panels_[last].polynomials(u, values.data());
    add_product(as_row(found.now).col_range(last * stride, nodes), as_row(values),
                TimePanel::to_coefficients());
    return found;
  }

  Matrix without_departures(const Matrix& loss) override {
    std::map<int, std::pair<Counts, Counts>> moves;  // with their tails, by level
    Matrix table(loss.size(), size()), rates(loss.size(), 1, loss.data());
    assign(View(table).col_range(0, 1), rates);
    for (Int j = 1; j < size(); ++j) {
      const int level = panels_[(j - 1) / stride].level + TimePanel::gaps[(j - 1) % stride];
      if (moves.count(level) == 0) {
        const Counts counts = as_counts({squares_[level]}, {squares_.cut().cap, 0}).front();
        moves.emplace(level, std::pair(counts, counts.tails()));
      }
      Matrix later(rates.rows(), 1);
      add_after_arrivals(later, moves.at(level).first, moves.at(level).second, rates, 0);
      rates = std::move(later);
      assign(View(table).col_range(j, 1), rates);
    }
    return table;
  }

  void fill_empty(Matrix& table, const Vector& at_start) const override {
    Matrix arriving(m_, size());
    for (const auto& [batch, block] : ticks_.steps) {
      if (batch > 0) add_product(arriving, block, View(table).row_range(batch * m_, m_));
    }
    const Matrix inflow = transposed(arriving);
    Matrix empty(size(), m_);
    std::copy(at_start.begin(), at_start.end(), empty.data());
    for (Int i = 0; i < length(panels_); ++i) {
      double* const first = &empty(i * stride, 0);
      add_product({first + m_, stride * m_, 1, 1}, inflows_.at(panels_[i].level),
                  {&inflow(i * stride, 0), nodes * m_, 1, 1});
      for (int j = 0; j < stride; ++j) {
        add_product({first + (j + 1) * m_, m_, 1, 1}, idling_[panels_[i].level + TimePanel::gaps[j]],
                    {first + j * m_, m_, 1, 1});
      }
    }
    assign(View(table).row_range(0, m_), transposed(empty));
  }

  void add_errors(const Matrix& table, double u, double* so_far, double* now) const override {
    const Matrix last = transposed(copy_of(ConstView(TimePanel::to_coefficients()).row_range(nodes - 2, 2)));
    for (Int i = 0, end = panel_at(u); i <= end; ++i) {
      const Matrix coefficients = product(ConstView(table).col_range(i * stride, nodes), last);
      for (Int state = 0; state < table.rows(); ++state) {
        const double error = std::abs(coefficients(state, 0)) + std::abs(coefficients(state, 1));
        so_far[state] += error * std::min(panels_[i].width() / nodes, u - panels_[i].from);
        if (i == end && now != nullptr && u > panels_[i].from) now[state] += error;
      }
    }
  }

 private:
  static constexpr Int nodes = TimePanel::nodes;
  /// Neighbouring panels share a node.
  static constexpr Int stride = nodes - 1;

  void add_panel(const TimePanel& panel, const Vector& times, int halvings) {
    if (panel.from >= times.back()) return;
    // A rare loss grows as a high power of the time, so the approach to an early time takes narrow panels.
    const double next = *std::lower_bound(times.begin(), times.end(), panel.from);
    const bool is_coarse = next < times.back() && next < 4 * panel.to() && panel.width() > next / 8;
    if (panel.level == 0 || (halvings == 0 && !is_coarse)) return panels_.push_back(panel);
    const TimePanel half{panel.from, panel.unit / 2, panel.level - 1};
    add_panel(half, times, is_coarse ? halvings : halvings - 1);
    add_panel({half.to(), half.unit, half.level}, times, is_coarse ? halvings : halvings - 1);
  }

  Int panel_at(double u) const {
    const auto starts_by = [&](const TimePanel& panel) { return panel.from <= u; };
    return std::partition_point(panels_.begin() + 1, panels_.end(), starts_by) - panels_.begin() - 1;
  }

  void weigh_inflows(const Bmap& process) {
    int highest = 0;
    for (const TimePanel& panel : panels_) highest = std::max(highest, panel.level + TimePanel::widest_gap);
    // Gauss's rule on each octave of v. The rule for any gap is the start of this one.
    IdleMoves moves(process);
    const GaussRule& gauss = gauss_rule();
    Vector times;
    Matrix weighted(m_ * m_, Int{highest + 1} * GaussRule::order);
    for (int level = 0; level <= highest; ++level) {
      idling_.push_back(moves.after(squares_.time(level)));
      const double from = level == 0 ? 0 : squares_.time(level - 1), span = squares_.time(level) - from;
      for (int i = 0; i < GaussRule::order; ++i) {
        const Matrix moved = moves.after(from + span * gauss.points[i]);
        add(View(weighted).col_range(length(times), 1), {moved.data(), m_ * m_, 1, 1},
            ticks_.rate * span * gauss.weights[i]);
        times.push_back(from + span * gauss.points[i]);
      }
    }
    for (const TimePanel& used : panels_) {
      if (inflows_.count(used.level) > 0) continue;
      const TimePanel panel{0, used.unit, used.level};
      Matrix& inflow = inflows_[panel.level] = Matrix(stride * m_, nodes * m_);
      for (int j = 0; j < stride; ++j) {
        Matrix polynomials(Int{panel.level + TimePanel::gaps[j] + 1} * GaussRule::order, nodes);
        for (Int k = 0; k < polynomials.rows(); ++k)
          panel.polynomials(panel.time(j + 1) - times[k], &polynomials(k, 0));
        const Matrix moments = product(View(weighted).col_range(0, polynomials.rows()), polynomials);
        const Matrix by_node = product(moments, TimePanel::to_coefficients());
        for (Int e = 0; e < m_ * m_; ++e) {
          for (int node = 0; node < nodes; ++node)
            inflow(j * m_ + e / m_, node * m_ + e % m_) = by_node(e, node);
        }
      }
    }
  }

  UniformisedBmap ticks_;
  Int m_;
  ServiceTime asked_;  // a law on the times at which the counts must be right
  CountSquares squares_;
  std::vector<TimePanel> panels_;
  std::vector<Matrix> idling_;  // e^(D_0 h), by the level of h
  std::map<int, Matrix>
      inflows_;  // by a panel's level: from g / theta at its nodes to the integral over each gap
};

}  // namespace

std::unique_ptr<StepBasis> panel_basis(const ContinuousQueue& queue, double step, Vector early,
                                       int halvings) {
  early.push_back(step);
  return std::make_unique<PanelBasis>(queue, early, halvings);
}

}  // namespace burstq::detail
