// The public face of the law of a count. It checks the arguments, and finds a quantile as the least n with
// P(X <= n) >= q.

#include "burstq/distribution.hpp"

#include <algorithm>
#include <cmath>

#include "burstq/errors.hpp"
#include "distributions/model.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

constexpr int max_moment_order = 100;
// Every result resolves this much, and asking one for its floor may cost it a long table.
constexpr double always_resolved = 1e-5;

/// 0.1 + 0.7 falls an ulp short of 0.8, and the 80% quantile should not move for that. Near 1, an ulp is a
/// large part of the other tail, and the slack gives way.
double tie_slack(double q) { return std::min(2 * epsilon * q, 1e-9 * (1 - q)); }

Int in_range(Int n) { return std::clamp(n, -2 * largest_count, 2 * largest_count); }

Table certain(Int value) {
  Table table;
  table.first = value;
  table.weights = {1};
  return table;
}

/// The least n that has `reached` the quantile with probability `below` under it and `above` over it.
double quantile(const DistributionModel& model, double q, double below, double above,
                const std::function<bool(Int)>& reached) {
  if (!(q >= 0 && q <= 1)) {
    throw ModelError(
        text("A quantile is asked for at ", q, ". Give a probability from 0 to 1, such as 0.99."));
  }
  const auto [lowest, highest] = model.support();
  if (below == 0) return lowest - 1;  // as SciPy has it
  if (above == 0) return highest;
  if (above < always_resolved && above < model.floor()) {
    throw LimitError(text("This distribution is resolved down to tail probabilities of ", model.floor(),
                          ", and the quantile is asked for at ", above,
                          ". For rarer events, read the loss ratio with a capacity of that size."));
  }
  const auto low = static_cast<Int>(std::max(lowest, -real(largest_count)));
  const auto high = static_cast<Int>(std::min(highest, real(largest_count)));
  // From below, for a law that is tabulated only as far as it is asked.
  const Int found = first_where_near(low, high, reached);
  if (found > high) {
    throw LimitError(
        text("The quantile at ", q, " is larger than ", largest_count, ". Ask for a less extreme one."));
  }
  return real(found);
}

}  // namespace

Distribution::Distribution(Int value) : Distribution(certain(value)) {}

double Distribution::pmf(Int n) const { return model_->pmf(in_range(n)); }
double Distribution::cdf(Int n) const { return model_->cdf(in_range(n)); }
double Distribution::sf(Int n) const { return model_->sf(in_range(n)); }

double Distribution::ppf(double q) const {
  return quantile(*model_, q, q, 1 - q, [&](Int n) { return model_->cdf(n) >= q - tie_slack(q); });
}

double Distribution::isf(double q) const {
  return quantile(*model_, q, 1 - q, q, [&](Int n) { return model_->sf(n) <= q + tie_slack(q); });
}

double Distribution::mean() const { return model_->mean(); }
double Distribution::var() const { return model_->var(); }

double Distribution::moment(int order) const {
  if (order < 0 || order > max_moment_order) {
    throw ModelError(
        text("The order of a moment is ", order, ". Give one from 0 to ", max_moment_order, "."));
  }
  if (order == 0) return 1;
  if (order == 1) return mean();
  const double value = model_->moment(order);
  if (std::isnan(value)) {
    throw LimitError(text("The moment of order ", order, " overflows a double. Ask for a lower order."));
  }
  return value;
}

std::complex<double> Distribution::pgf(std::complex<double> z) const {
  if (!std::isfinite(std::abs(z))) throw ModelError(text("z is ", z, ". Give a finite number."));
  if (z == 1.0) return 1;
  check_interrupt();
  const std::complex<double> value = model_->pgf(z);
  if (!std::isfinite(std::abs(value))) {
    throw ModelError(text("The pgf has a pole at z = ", z, ", or overflows there. Give a z nearer to 1."));
  }
  return value;
}

std::pair<double, double> Distribution::support() const { return model_->support(); }
std::optional<Tail> Distribution::tail() const { return model_->tail(); }
const Table& Distribution::table() const { return model_->table(); }

Int Distribution::draw(Random& random) const { return model_->draw(random); }

std::vector<Int> Distribution::sample(Int size, Random& random) const {
  return draw_many(size, [&] { return model_->draw(random); });
}

}  // namespace burstq
