// Laws given by their values: typed in, or counted from a sample.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "burstq/errors.hpp"
#include "burstq/laws.hpp"
#include "support/numbers.hpp"
#include "support/rounding.hpp"
#include "support/text.hpp"

namespace burstq {

using namespace detail;

Distribution tabulated(const std::vector<Int>& values, const std::vector<double>& probabilities) {
  if (values.empty() || values.size() != probabilities.size()) {
    throw ModelError(text("A law has ", values.size(), " values and ", probabilities.size(),
                          " probabilities. Give at least one value, and one probability for each."));
  }
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return values[a] < values[b]; });

  std::vector<double> shares = probabilities;
  clear_negative_noise(shares.data(), length(shares), 1);
  Table table;
  Sum total;
  for (const std::size_t i : order) {
    if (!(shares[i] >= 0 && shares[i] < infinity)) {
      throw ModelError(text("The value ", values[i], " has the probability ", probabilities[i],
                            ". Give a probability from 0 to 1."));
    }
    if (!table.values.empty() && table.values.back() == values[i]) {
      throw ModelError(text("The value ", values[i], " is listed twice. Add its probabilities together."));
    }
    table.values.push_back(values[i]);
    table.weights.push_back(shares[i]);
    total += shares[i];
  }
  const Miss miss = judge_miss(shares, std::abs(total.value() - 1), 1);
  if (miss != Miss::harmless) {
    const std::string finding = text("The probabilities of a law sum to ", total.value(), ", not 1");
    if (miss == Miss::mistake) {
      throw ModelError(finding +
                       ". Divide them by their sum; or, if they are observations, use Tabulated.fit.");
    }
    warn_of_repair(finding, "they are scaled");
  }
  return Distribution(std::move(table));
}

Distribution empirical(const std::vector<Int>& sample) {
  if (sample.empty()) throw ModelError("The sample is empty. Give at least one value.");
  const auto [least, most] = std::minmax_element(sample.begin(), sample.end());
  Table table;
  const auto add = [&](Int value, Int times) {
    table.values.push_back(value);
    table.weights.push_back(real(times));
  };
  // Counting is quicker than sorting, where the bins are few enough.
  if (real(*most) - real(*least) < 4 * real(length(sample))) {
    std::vector<Int> bins(*most - *least + 1);
    for (const Int value : sample) ++bins[value - *least];
    for (Int i = 0; i < length(bins); ++i) {
      if (bins[i] > 0) add(*least + i, bins[i]);
    }
  } else {
    std::vector<Int> sorted = sample;
    std::sort(sorted.begin(), sorted.end());
    for (auto run = sorted.begin(); run != sorted.end();) {
      const auto end = std::find_if(run, sorted.end(), [&](Int value) { return value != *run; });
      add(*run, end - run);
      run = end;
    }
  }
  return Distribution(std::move(table));
}

double ks_distance(const Distribution& law, const std::vector<Int>& sample) {
  const Distribution observed = empirical(sample);
  double distance = 0;
  // The sample's cdf is flat between its values, so the gap is widest at a value or just below one.
  for (const Int value : observed.table().values) {
    for (const Int n : {value - 1, value})
      distance = std::max(distance, std::abs(law.cdf(n) - observed.cdf(n)));
  }
  return distance;
}

}  // namespace burstq
