// The waits of a model at several numbers of servers, with their gradients by the adjoint method. For a
// figure g . c with A c = b, the change is y (db - dA c) + dg . c, where y A = g. So each figure takes one
// more solve, whatever the number of parameters.

#include <cmath>

#include "burstq/detail/queue_fit.hpp"
#include "fitting/queueing/decay_basis.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {

struct WaitGrid::Node {
  DecayBasis basis;
  StepTransforms laws;
  std::vector<Vector> readouts;
};

struct WaitGrid::Solution::State {
  std::shared_ptr<const std::vector<Node>> nodes;
  Matrix flows;
  std::vector<StepTransforms> phases;
  std::vector<BacklogTail> tails;
  Matrix figures;
};

namespace {

/// Row i m + j is flows(i, j) times row i.
Matrix spread_over_flows(const Matrix& by_phase, const Matrix& flows) {
  Matrix by_flow(flows.size(), by_phase.cols());
  for (Int k = 0; k < flows.size(); ++k)
    add_scaled(&by_flow(k, 0), flows.data()[k], &by_phase(k / flows.rows(), 0), by_phase.cols());
  return by_flow;
}

Matrix entrywise(Matrix a, const Matrix& b) {
  for (Int k = 0; k < a.size(); ++k) a.data()[k] *= b.data()[k];
  return a;
}

/// Adds the gradient of one figure at one number of servers, by the flows and then by the mixes.
void add_figure_gradient(double* gradient, const DecayBasis& basis, const StepTransforms& laws,
                         const StepTransforms& phases, const Matrix& flows, const BacklogTail& tail,
                         const Vector& readout) {
  const Int m = flows.rows();
  const Int n = basis.size();
  const Matrix& c = tail.coefficients();
  const Matrix adjoint = tail.sensitivities(readout);
  const Matrix projection = transposed(basis.products());
  // The projections of t_i and of 1 - t_i on the basis, and that of t_i after the step of a slot in phase i.
  const Matrix before = product(c, projection);
  Matrix gap(m, n);
  for (Int k = 0; k < gap.size(); ++k) gap.data()[k] = basis.totals()[k % n] - before.data()[k];
  Matrix after = entrywise(gap, phases.up);
  add(after, before);
  add(after, product(entrywise(c, phases.down), projection), -1);
  for (Int j = 0; j < m; ++j) {
    const double own = dot(&c(j, 0), readout.data(), n) - dot(&adjoint(j, 0), &before(j, 0), n);
    for (Int i = 0; i < m; ++i) *(gradient + i * m + j) += own + dot(&adjoint(j, 0), &after(i, 0), n);
  }

  const Matrix onward = product(flows, adjoint);
  const Matrix by_up = entrywise(gap, onward);
  const Matrix by_down = entrywise(product(onward, basis.products()), c);
  double* by_mix = gradient + m * m;
  for (Int i = 0; i < m; ++i) {
    for (Int b = 0; b < laws.up.rows(); ++b)
      *by_mix++ += dot(&by_up(i, 0), &laws.up(b, 0), n) - dot(&by_down(i, 0), &laws.down(b, 0), n);
  }
}

}  // namespace

WaitGrid::WaitGrid(const std::vector<Int>& values, const Matrix& laws, const std::vector<Int>& servers,
                   const Vector& reaches, const std::vector<Int>& waits) {
  if (laws.size() == 0 || laws.cols() != length(values) || servers.empty() ||
      reaches.size() != servers.size()) {
    throw ModelError(text("There are ", values.size(), " values for laws of ", laws.cols(), ", and ",
                          reaches.size(), " reaches for ", servers.size(),
                          " numbers of servers. Give as many of each, and at least one."));
  }
  const Vector together = product(Vector(laws.rows(), 1 / real(laws.rows())), laws);
  std::vector<Node> nodes;
  for (Int i = 0; i < length(servers); ++i) {
    check_interrupt();
    DecayBasis basis(servers[i], typical_step(values, together, servers[i]), reaches[i]);
    StepTransforms transforms = basis.transforms(values, laws);
    std::vector<Vector> readouts(waits.size());
    for (Int k = 0; k < length(waits); ++k) readouts[k] = basis.readout(waits[k]);
    nodes.push_back({std::move(basis), std::move(transforms), std::move(readouts)});
  }
  nodes_ = std::make_shared<const std::vector<Node>>(std::move(nodes));
}

WaitGrid::Solution WaitGrid::solve(const Matrix& flows, const Matrix& mixes) const {
  const Node& first = nodes_->front();
  const Int m = flows.rows();
  if (m == 0 || flows.cols() != m || mixes.rows() != m || mixes.cols() != first.laws.up.rows()) {
    throw ModelError(text("The flows are ", m, " by ", flows.cols(), " and the mixes ", mixes.rows(), " by ",
                          mixes.cols(), ". Give phases by phases, and phases by ", first.laws.up.rows(),
                          "."));
  }
  Solution::State state{nodes_, flows, {}, {}, Matrix(length(*nodes_), length(first.readouts))};
  for (Int i = 0; i < length(*nodes_); ++i) {
    check_interrupt();
    const auto& [basis, laws, readouts] = (*nodes_)[i];
    StepTransforms phases{product(mixes, laws.down), product(mixes, laws.up)};
    state.tails.emplace_back(
        basis, flows,
        StepTransforms{spread_over_flows(phases.down, flows), spread_over_flows(phases.up, flows)});
    state.phases.push_back(std::move(phases));
    for (Int k = 0; k < length(readouts); ++k) state.figures(i, k) = state.tails[i].figure(readouts[k]);
  }
  Solution solution;
  solution.state_ = std::make_shared<const Solution::State>(std::move(state));
  return solution;
}

const Matrix& WaitGrid::Solution::figures() const { return state_->figures; }

Matrix WaitGrid::Solution::gradients(const Matrix& weights) const {
  const auto& [nodes, flows, phases, tails, figures] = *state_;
  if (weights.rows() != figures.rows() || weights.cols() != figures.cols()) {
    throw ModelError(text("The weights are ", weights.rows(), " by ", weights.cols(),
                          ". Give one for each figure: ", figures.rows(), " by ", figures.cols(), "."));
  }
  Matrix all(weights.cols(), flows.size() + flows.rows() * nodes->front().laws.up.rows());
  for (Int i = 0; i < weights.rows(); ++i) {
    const Node& node = (*nodes)[i];
    for (Int k = 0; k < weights.cols(); ++k) {
      if (weights(i, k) == 0) continue;
      Vector readout = node.readouts[k];
      scale(readout.data(), weights(i, k), length(readout));
      add_figure_gradient(&all(k, 0), node.basis, node.laws, phases[i], flows, tails[i], readout);
    }
  }
  return all;
}

}  // namespace burstq::detail
