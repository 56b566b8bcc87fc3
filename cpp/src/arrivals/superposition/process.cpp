// The sum of independent slotted sources. Their rates and covariances add, their marginal laws are convolved,
// and their D-BMAP is the Kronecker product of their own.

#include "burstq/superposition.hpp"

#include <algorithm>
#include <cmath>

#include "arrivals/basics/lumping.hpp"
#include "arrivals/basics/sum_generator.hpp"
#include "arrivals/regeneration/sums.hpp"
#include "burstq/dbmap.hpp"
#include "burstq/errors.hpp"
#include "distributions/convolution.hpp"
#include "distributions/deferred.hpp"
#include "distributions/model.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;
using Parts = std::vector<Superposition::Part>;

constexpr Int max_copies = 1'000'000'000;
// The law of the sum is listed until it underflows, and convolving takes the square of that length.
constexpr Int max_spread = 200'000;
constexpr double underflow = 1e-305;

void check_spread(Int values) {
  if (values <= max_spread) return;
  throw LimitError(text("The count of these sources together spreads over more than ", max_spread,
                        " values. Count in larger units, or simulate."));
}

Weights sum_of_laws(const Weights& a, const Weights& b) {
  check_spread(length(a.entries) + length(b.entries));
  Weights both = convolved(a, b);
  both.trim(underflow);
  // A sum a few ulps from 1 would grow with every doubling.
  scale(both.entries.data(), 1 / sum(both.entries), length(both.entries));
  return both;
}

Distribution law_of_sum(const Parts& parts) {
  const FlushDenormals flush;
  Weights total{0, {1}};
  Table table;
  for (const auto& [source, copies] : parts) {
    const Distribution law = source->marginal();
    const Int low = first_where(-largest_count, largest_count, [&](Int n) { return law.cdf(n) > underflow; });
    const Int high = first_where(low, largest_count, [&](Int n) { return law.sf(n) < underflow; });
    check_spread(high - low);
    if (std::abs(real(low)) * real(copies) > real(largest_count / length(parts))) check_spread(largest_count);
    if (law.support().second == infinity) table.floor = underflow;
    Weights doubled = weights_of(law, low, high);
    for (Int left = copies; left > 0; left /= 2) {
      if (left % 2 == 1) total = sum_of_laws(total, doubled);
      if (left > 1) doubled = sum_of_laws(doubled, doubled);
    }
  }
  table.first = total.first;
  table.weights = std::move(total.entries);
  return Distribution(std::move(table));
}

}  // namespace

Superposition::Superposition(Parts parts) : parts_(std::move(parts)) {
  if (parts_.empty()) throw ModelError("There is nothing to superpose. Give at least one source.");
  Known known{0, 0};
  for (const auto& [source, copies] : parts_) {
    if (!source) throw ModelError("A source to superpose is null. Give a process.");
    if (copies < 1) throw ModelError(text("The number of copies is ", copies, ". Give 1 or more."));
    if (copies > max_copies) {
      throw LimitError(text("The number of copies is ", copies, ", and the limit is ", max_copies,
                            ". Use fewer, busier sources."));
    }
    *known.mean += real(copies) * source->rate();
    *known.var += real(copies) * source->marginal().var();
  }
  marginal_ = deferred([all = parts_] { return law_of_sum(all); }, known);
}

std::vector<double> Superposition::acf(const std::vector<Int>& lags) const {
  const double variance = marginal_.var();
  if (variance == infinity) {
    throw ModelError(
        "A source has an infinite variance, so the sum has no autocorrelation. Ask each source for its own.");
  }
  std::vector<double> values(lags.size());
  for (const auto& [source, copies] : parts_) {
    const double share = variance > 0 ? real(copies) * source->marginal().var() / variance : 0;
    add_scaled(values.data(), share, source->acf(lags).data(), length(values));
  }
  for (Int i = 0; i < length(lags); ++i) {
    if (lags[i] == 0) values[i] = 1;
  }
  return values;
}

std::vector<double> Superposition::variance_rate(const std::vector<double>& windows) const {
  std::vector<double> values(windows.size());
  for (const auto& [source, copies] : parts_) {
    add_scaled(values.data(), real(copies), source->variance_rate(windows).data(), length(values));
  }
  return values;
}

std::unique_ptr<CountGenerator> Superposition::generator(Random& random) const {
  std::vector<std::unique_ptr<CountGenerator>> each;
  each.reserve(parts_.size());
  for (const auto& [source, copies] : parts_) each.push_back(source->generator_of_copies(copies, random));
  return std::make_unique<SumGenerator>(std::move(each));
}

bool Superposition::is_independent() const {
  return std::all_of(parts_.begin(), parts_.end(),
                     [](const Part& part) { return part.source->is_independent(); });
}

bool Superposition::has_finite_memory() const {
  return std::all_of(parts_.begin(), parts_.end(),
                     [](const Part& part) { return part.source->has_finite_memory(); });
}

Regeneration Superposition::regeneration() const {
  Regeneration all;
  for (const auto& [source, copies] : parts_)
    all = superposed(all, superposed_copies(source->regeneration(), copies));
  return all;
}

std::vector<SlottedArrivals::Source> Superposition::sources() const {
  std::vector<Source> all;
  for (const auto& [source, copies] : parts_) {
    for (const auto& [inner, times] : source->sources()) {
      if (times > largest_count / copies) return {{this, 1}};
      all.push_back({inner, times * copies});
    }
  }
  return all;
}

std::pair<double, double> Superposition::count_range() const {
  std::pair<double, double> range{0, 0};
  for (const auto& [source, copies] : parts_) {
    const auto [least, most] = source->count_range();
    range.first += real(copies) * least;
    range.second += real(copies) * most;
  }
  return range;
}

double Superposition::sustained_count() const {
  double count = 0;
  for (const auto& [source, copies] : parts_) count += real(copies) * source->sustained_count();
  return count;
}

double Superposition::long_run_variance() const {
  double variance = 0;
  for (const auto& [source, copies] : parts_) variance += real(copies) * source->long_run_variance();
  return variance;
}

DbmapSize Superposition::dbmap_size() const {
  constexpr double hopeless = 1e6;
  DbmapSize all;
  double widest = 0;
  for (const auto& [source, copies] : parts_) {
    const auto [phases, blocks] = source->dbmap_size();
    all.phases *= phases < hopeless ? lumped_phases(static_cast<Int>(phases), copies) : infinity;
    if (all.phases >= hopeless) return {infinity, infinity};
    all.blocks += real(copies) * (blocks - 1);
    widest = std::max(widest, blocks);
  }
  // Many sources never peak together.
  all.blocks = std::min(all.blocks, marginal_.mean() + 10 * std::sqrt(marginal_.var()) + 12 * widest);
  return all;
}

Dbmap Superposition::as_dbmap(Int most) const {
  std::vector<Dbmap> sources;
  double phases = 1;
  double largest = 0;
  for (const auto& [source, copies] : parts_) {
    sources.push_back(source->as_dbmap(most));
    phases *= lumped_phases(sources.back().phases(), copies);
    largest += real(copies) * real(length(sources.back().blocks()) - 1);
  }
  check_dbmap_size(phases, std::min(largest, real(most)) + 1);

  Blocks all{identity(1)};
  for (Int i = 0; i < length(parts_); ++i) {
    all = kronecker_convolution(all, lumped_copies(sources[i].blocks(), parts_[i].copies, most), most);
  }
  try {
    return Dbmap(std::move(all)).as_dbmap(most);
  } catch (const ModelError& error) {
    throw ModelError(
        text("These sources are periodic, and keep their offsets from each other for ever, so the "
             "queue depends on how they start. Make their periods a little random. ",
             error.what()));
  }
}

}  // namespace burstq
