// Quadrature against dF(t) and (1 - F(t)) dt at once: Gauss's rule on the pieces and on the gaps between
// them.

#include <cmath>
#include <utility>

#include "burstq/errors.hpp"
#include "numerics/analysis/quadrature.hpp"
#include "service/service_law.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_nodes = Int{1} << 24;
/// The atoms of a large sample are taken a crowd at a time, to the degree of Gauss's rule.
constexpr int crowd_points = 2 * GaussRule::order;
/// The longest times stay as they are, since the rarest losses rest on them.
constexpr Int lone_atoms = 64;

/// Collects a rule from its far end backwards, so that 1 - F is a sum of positive terms.
class RuleBuilder {
 public:
  RuleBuilder(const std::function<double(double)>& width, double above, Measures measures)
      : width_(width), above_(above), skips_gaps_(measures == Measures::completion) {}

  void add_atom(double time, double mass, double sojourn = 0) {
    nodes_.push_back({time, mass, sojourn});
    above_ += mass;
  }

  /// Without a density, a gap between pieces.
  void add_interval(double from, double to, const LogDensity* log_density) {
    while (to > from && (log_density != nullptr || !skips_gaps_)) {
      double start = std::max(from, to - width_(to));
      start = std::max(start, to - width_(start));
      add_panel(start, to - start, log_density);
      to = start;
    }
  }

  /// Many atoms within one width, as the weights that integrate a polynomial through Chebyshev's points.
  void add_crowd(const Piece* first, const Piece* last) {
    const double half = (last->to - first->to) / 2;
    std::array<double, crowd_points + 1> moments{};
    for (const Piece* atom = first; atom <= last; ++atom) {
      const double x = (atom->to - first->to) / half - 1;
      double before = x * atom->mass, now = atom->mass;
      for (double& moment : moments) {
        moment += now;
        before = std::exchange(now, 2 * x * now - before);
      }
    }
    // The integrals of the same polynomials times 1 - F, by parts. What lies above counts as an atom at the
    // end.
    const auto rise = [&](int n) {
      return moments[n] + above_ - (n % 2 == 0 ? 1 : -1) * (moments[0] + above_);
    };
    std::array<double, crowd_points> lasting{rise(1), rise(2) / 4};
    for (int n = 2; n < crowd_points; ++n) lasting[n] = (rise(n + 1) / (n + 1) - rise(n - 1) / (n - 1)) / 2;
    for (int i = 0; i < crowd_points; ++i) {
      const double x = std::cos(pi * (i + 0.5) / crowd_points);
      Node& node = nodes_.emplace_back(Node{first->to + half * (1 + x), 0, 0});
      double before = x, now = 1;
      for (int n = 0; n < crowd_points; ++n, before = std::exchange(now, 2 * x * now - before)) {
        const double weight = (n == 0 ? 1 : 2) * now / crowd_points;
        node.completion += weight * moments[n];
        node.sojourn += weight * half * lasting[n];
      }
    }
    above_ += moments[0];
  }

  std::vector<Node> finish() { return {nodes_.rbegin(), nodes_.rend()}; }

 private:
  void add_panel(double start, double span, const LogDensity* log_density) {
    check_interrupt(length(nodes_) / GaussRule::order + 1);
    if (length(nodes_) > max_nodes) {
      throw LimitError(text("An integral over the service time needs more than ", max_nodes,
                            " points. Use a shorter tail, or for a transform a smaller Im s / Re s."));
    }
    const GaussRule& gauss = gauss_rule();
    GaussRule::Values masses{};
    for (int i = 0; log_density != nullptr && i < GaussRule::order; ++i) {
      masses[i] = span * std::exp((*log_density)(start + span * gauss.points[i]));
    }
    for (int i = GaussRule::order - 1; i >= 0; --i) {
      const double within = std::max(0.0, dot(gauss.remaining[i].data(), masses.data(), GaussRule::order));
      const double weight = gauss.weights[i];
      nodes_.push_back(
          {start + span * gauss.points[i], weight * masses[i], weight * span * (above_ + within)});
    }
    above_ += dot(gauss.weights.data(), masses.data(), GaussRule::order);
  }

  const std::function<double(double)>& width_;
  double above_;
  bool skips_gaps_;
  std::vector<Node> nodes_;
};

}  // namespace

std::vector<Node> ServiceLaw::rule(double from, double to, const std::function<double(double)>& width,
                                   Measures measures) const {
  const bool takes_tail = to >= end();
  RuleBuilder builder(width, takes_tail ? 0 : sf(to), measures);
  if (takes_tail && tail_.mass > 0 && from < end()) {
    builder.add_atom(end(), tail_.mass, tail_.mass * end() / (tail_.index - 1));
  }
  const Int fewest = measures == Measures::completion ? crowd_points : 3;
  double done = std::min(to, end());
  for (Int i = std::min<Int>(piece_after(to) - pieces_.begin(), length(pieces_) - 1);
       i >= 0 && pieces_[i].to > from; --i) {
    const Piece& piece = pieces_[i];
    if (piece.from > to) continue;
    builder.add_interval(piece.to, done, nullptr);
    done = std::max(piece.from, from);
    if (!piece.is_atom()) {
      builder.add_interval(done, std::min(piece.to, to), &piece.log_density);
      continue;
    }
    Int first = i;
    if (atomic_ && i + lone_atoms < length(pieces_) && piece.to > 0) {
      // Narrow enough for the high powers of t in the chance of many arrivals.
      const double span = std::min({piece.to / 8, width(piece.to), width(piece.to * 7 / 8)});
      first = piece_after(std::max(piece.to - span, from)) - pieces_.begin();
    }
    if (i - first < fewest) {
      builder.add_atom(piece.to, piece.mass);
    } else {
      builder.add_crowd(&pieces_[first], &piece);
      done = pieces_[first].to;
      i = first;
    }
  }
  builder.add_interval(std::max(from, 0.0), done, nullptr);
  return builder.finish();
}

}  // namespace burstq::detail
