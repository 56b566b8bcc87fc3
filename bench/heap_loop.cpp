// The plain way to replay a pool: a binary heap of free times, and then a selection of the quantile.

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <vector>

extern "C" double wait_quantile(const double* times, const double* durations, long size, long servers,
                                double quantile) {
  std::priority_queue<double, std::vector<double>, std::greater<>> free(std::greater<>(),
                                                                        std::vector<double>(servers, 0.0));
  std::vector<double> waits(size);
  for (long i = 0; i < size; ++i) {
    const double start = std::max(times[i], free.top());
    free.pop();
    free.push(start + durations[i]);
    waits[i] = start - times[i];
  }
  const auto place = waits.begin() + static_cast<long>(std::ceil(quantile * static_cast<double>(size))) - 1;
  std::nth_element(waits.begin(), place, waits.end());
  return *place;
}
