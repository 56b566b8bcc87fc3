#include "arrivals/bmap/stiff_counts.hpp"

#include <array>
#include <cmath>

#include "support/interrupt.hpp"
#include "support/limits.hpp"

namespace burstq::detail {
namespace {

/// Of the last coefficients on a panel. The integrals are some hundred times better.
constexpr double count_tolerance = 1e-9;
/// An entry this far below the sum of its row needs no digits of its own.
constexpr double least_share = 1e-14;
constexpr Int nodes_at_once = 256;

/// The counts at the nodes of a panel: a row for each node, with the capped block and then the others.
struct NodeValues {
  explicit NodeValues(const PanelCounts& counts) : m(counts.at.front().phases()) {
    for (const CountWindow& window : counts.at) {
      if (window.size() == 0) continue;
      first = std::min(first, window.first);
      end = std::max(end, window.end());
    }
    first = std::min(first, end);
    values = Matrix(TimePanel::nodes, (1 + end - first) * m * m);
    for (int j = 0; j < TimePanel::nodes; ++j) {
      const CountWindow& window = counts.at[j];
      std::copy(window.capped.begin(), window.capped.end(), &values(j, 0));
      if (window.size() == 0) continue;
      std::copy(window.entries.begin(), window.entries.end(), &values(j, (1 + window.first - first) * m * m));
    }
  }

  /// total += a row that is laid out as these are.
  void add_to(CountWindow& total, const double* row) const {
    add_scaled(total.capped.data(), 1, row, m * m);
    if (first == end) return;
    total.cover(first, end);
    add_scaled(&total.entries[(first - total.first) * m * m], 1, row + m * m, (end - first) * m * m);
  }

  /// The reverse, for a window that may lack some of the counts.
  Vector read(const CountWindow& total) const {
    Vector row(values.cols());
    std::copy(total.capped.begin(), total.capped.end(), row.begin());
    const Int from = std::max(first, total.first), to = std::min(end, total.end());
    if (from < to) std::copy_n(total[from].data, (to - from) * m * m, &row[(1 + from - first) * m * m]);
    return row;
  }

  /// The count that is likeliest at the last node, from phase i.
  Int mode(Int i) const {
    const auto share = [&](Int block) { return sum(&values(TimePanel::nodes - 1, (block * m + i) * m), m); };
    Int best = 0;
    for (Int block = 1; block <= end - first; ++block) best = share(block) > share(best) ? block : best;
    return best == 0 ? end : first + best - 1;
  }

  Int m;
  Int first = std::numeric_limits<Int>::max();
  Int end = 0;
  Matrix values;
};

/// The weight of each node of the panel in each integral, as far as the time `end`.
Matrix node_weights(const TimePanel& panel, const ServiceLaw& service, const Integrands& integrands,
                    double end) {
  const double width = std::min(panel.width() / 2, radians_per_panel / integrands.frequency());
  const std::vector<Node> rule = service.rule(panel.from > 0 ? panel.from : -1, std::min(panel.to(), end),
                                              [&](double) { return width; });
  Matrix moments(integrands.size(), TimePanel::nodes);
  for (Int start = 0; start < length(rule); start += nodes_at_once) {
    check_interrupt();
    const Int count = std::min(nodes_at_once, length(rule) - start);
    Matrix factors(integrands.size(), count), polynomials(count, TimePanel::nodes);
    for (Int i = 0; i < count; ++i) {
      integrands.write(rule[start + i], View(factors).col_range(i, 1));
      panel.polynomials(rule[start + i].time, &polynomials(i, 0));
    }
    add_product(moments, factors, polynomials);
  }
  return product(moments, TimePanel::to_coefficients());
}

/// Judges panels by A and E at the real part of s.
class PanelJudge {
 public:
  PanelJudge(CountSquares& squares, const ServiceLaw& service, double decay)
      : service_(service),
        cut_(squares.cut()),
        end_(squares.time(squares.top())),
        discounted_({decay}, service.mean()),
        so_far_(2, CountWindow(squares[0].rows(), squares[0].rows())),
        foreseen_(so_far_) {
    // An entry that is still growing need not be followed closely. What it will come to is foreseen, from
    // below, by the exact average of P over each octave.
    CountWindow average = squares.first_average();
    for (int level = 0; level + 4 < squares.top(); ++level) {
      const double t = squares.time(level), before = service.sf(t), lasting = service.sf(2 * t);
      const double weight = lasting * std::exp(-2 * decay * t);
      if (weight < cut_.floor(infinity)) break;
      const CountWindow later = squares.after(average, level, 2 * t);
      foreseen_[0].add(later, weight * std::max(1 - lasting / before, 0.0));
      foreseen_[1].add(later, weight * t / service.mean());
      average.add(later, 1);
      average.make_stochastic();
    }
  }

  /// The error of interpolation over what is allowed. A panel that passes counts as taken.
  double misfit(const PanelCounts& counts, const NodeValues& nodes) {
    const Matrix weights = node_weights(counts.panel, service_, discounted_, end_);
    const Matrix added = product(ConstView(weights).row_range(0, 2), nodes.values);
    const Vector errors = interpolation_errors(nodes.values), noise = trimming_noise(nodes);
    double worst = 0;
    for (const int which : {0, 1}) {
      double weight = 0;
      for (int j = 0; j < TimePanel::nodes; ++j) weight += std::abs(weights(which, j));
      Vector sizes = nodes.read(so_far_[which]);
      const Vector foreseen = nodes.read(foreseen_[which]);
      for (Int e = 0; e < length(sizes); ++e)
        sizes[e] = std::max(std::abs(sizes[e] + added(which, e)), foreseen[e]);
      for (Int row = 0, m = nodes.m; row < length(noise); ++row) {
        const double count = row < m ? real(cut_.cap) : real(nodes.first + row / m - 1);
        const double least = count_tolerance * least_share * sum(&sizes[row * m], m) + cut_.floor(count);
        for (Int e = row * m; e < (row + 1) * m; ++e) {
          worst = std::max(worst,
                           weight * errors[e] / (count_tolerance * sizes[e] + least + weight * noise[row]));
        }
      }
    }
    if (worst <= 1 || counts.is_narrowest) {
      for (const int which : {0, 1}) nodes.add_to(so_far_[which], &added(which, 0));
    }
    return worst;
  }

 private:
  /// For each row of each block, the unevenness that comes of dropping negligible counts.
  Vector trimming_noise(const NodeValues& nodes) const {
    Vector noise(nodes.values.cols() / nodes.m);
    for (Int i = 0; i < nodes.m; ++i) {
      const Int mode = nodes.mode(i);
      for (Int row = i; row < length(noise); row += nodes.m) {
        const Int beyond = (row == i ? cut_.cap : nodes.first + row / nodes.m - 1) - mode;
        noise[row] =
            std::max({beyond > 0 ? 0 : 1e3 * cut_.low, cut_.floor(real(std::max<Int>(beyond, 0))), 1e-303});
      }
    }
    return noise;
  }

  const ServiceLaw& service_;
  CountTruncation cut_;
  double end_;
  Integrands discounted_;
  std::vector<CountWindow> so_far_;
  std::vector<CountWindow> foreseen_;
};

void for_each_panel(CountSquares& squares, const ServiceLaw& service, double decay,
                    const std::function<void(const TimePanel&, const NodeValues&)>& visit) {
  PanelJudge judge(squares, service, decay);
  const Int m = squares[0].phases();
  march(squares, CountWindow(Counts{identity(m)}, squares.cut().cap), [&](const PanelCounts& counts) {
    const NodeValues nodes(counts);
    const double misfit = judge.misfit(counts, nodes);
    if (misfit <= 1 || counts.is_narrowest) visit(counts.panel, nodes);
    return PanelVerdict{misfit};
  });
}

/// A constant service needs no panels: A is the last square, and E doubles along with it.
std::vector<Counts> constant_counts(CountSquares& squares) {
  CountWindow average = squares.first_average();
  for (int level = 0; level < squares.top(); ++level) {
    average.add(squares.after(average, level, squares.time(level + 1)), 1);
    average.make_stochastic();
  }
  return as_counts({squares[squares.top()], average}, squares.cut());
}

}  // namespace

std::vector<Counts> stiff_counts(const Bmap& process, const ServiceLaw& service, const CountTruncation& cut,
                                 const Integrands& integrands, double end) {
  CountSquares squares(process, service, cut, std::min(end, service.pieces().back().to));
  if (service.is_constant() && integrands.is_plain()) return constant_counts(squares);
  std::vector<CountWindow> totals(integrands.size(), CountWindow(process.phases(), process.phases()));
  for_each_panel(squares, service, integrands.decay(), [&](const TimePanel& panel, const NodeValues& nodes) {
    check_entries(real(nodes.end) * real(nodes.m * nodes.m * integrands.size()),
                  "A table of counts of arrivals", "Use a smaller capacity or fewer phases.");
    const Matrix added =
        product(node_weights(panel, service, integrands, squares.time(squares.top())), nodes.values);
    for (Int row = 0; row < added.rows(); ++row) nodes.add_to(totals[row], &added(row, 0));
  });
  std::vector<Counts> counts = as_counts(totals, cut);
  // Interpolation may leave a negligible entry below 0.
  for (Int row = 0; integrands.is_plain() && row < length(counts); ++row) {
    for (double& entry : counts[row].blocks) entry = std::max(entry, 0.0);
  }
  return counts;
}

std::vector<TimePanel> counting_panels(CountSquares& squares, const ServiceLaw& service) {
  std::vector<TimePanel> panels;
  for_each_panel(squares, service, 0,
                 [&](const TimePanel& panel, const NodeValues&) { panels.push_back(panel); });
  return panels;
}

}  // namespace burstq::detail
