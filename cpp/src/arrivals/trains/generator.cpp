// Draws the counts of train arrivals, from a heap of the slots in which the trains end. It starts in the
// steady state: young trains are drawn age by age, and old ones are a Poisson number.

#include <algorithm>
#include <queue>

#include "arrivals/trains/model.hpp"
#include "distributions/model.hpp"
#include "support/portable_math.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_sending = 20'000'000;
constexpr double max_past_trains = 1e10;
// No sample that fits in memory could show so small a departure from the steady state.
constexpr double start_tolerance = 1e-8;

class TrainGenerator final : public CountGenerator {
 public:
  TrainGenerator(const TrainModel& trains, Random& random)
      : sessions_(trains.sessions),
        beta_(trains.beta),
        length_(trains.lengths.law()),
        latest_(sessions_.draw(random)) {
    const Int ages = trains.poisson_age(start_tolerance * std::min(trains.rate(), 1.0));
    if (trains.rate() > real(max_sending) || sessions_.mean() * real(ages) > max_past_trains) refuse();
    start_young_trains(ages, random);
    // The older trains are the points of a Poisson process on a line of this length.
    const double old = sessions_.mean() * trains.lengths.excess(ages);
    for (double point = portable::exponential(random); point < old; point += portable::exponential(random)) {
      send_for(trains.lengths.draw_residual(ages, random));
    }
  }

  Int next(Random& random) override {
    const auto sending = static_cast<Int>(ends_.size());
    ++now_;
    while (!ends_.empty() && ends_.top() <= now_) ends_.pop();
    if (beta_ == 0 || random.uniform() >= beta_) latest_ = sessions_.draw(random);
    for (Int train = 0; train < latest_; ++train) send_for(length_.draw(random));
    return sending;
  }

 private:
  /// A DAR(1) looks the same backwards, so the sessions run from the first slot into the past.
  void start_young_trains(Int ages, Random& random) {
    const double some = sessions_.sf(0);
    const double decay_of_silence = -portable::log1p(-(1 - beta_) * some);
    Int count = latest_;
    for (Int age = 0; age < ages; ++age) {
      if (count == 0) {
        // Skips to the next slot with any.
        age += 1 + draw_geometric(decay_of_silence, random);
        if (age >= ages) return;
        const double level = random.uniform() * some;
        count = first_where(1, largest_count - 1, [&](Int n) { return sessions_.sf(n) < level; });
      }
      for (Int train = 0; train < count; ++train) send_for(length_.draw(random) - age);
      if (random.uniform() >= beta_) count = sessions_.draw(random);
    }
  }

  void send_for(Int slots) {
    check_interrupt(++trains_);
    if (slots <= 0) return;
    if (static_cast<Int>(ends_.size()) == max_sending) refuse();
    ends_.push(now_ + slots);
  }

  [[noreturn]] static void refuse() {
    throw LimitError(text("Sampling follows every train, and the limits are ", max_sending, " at once and ",
                          max_past_trains, " to reach the steady state. Use fewer or shorter trains."));
  }

  Distribution sessions_;
  double beta_;
  Distribution length_;
  Int latest_;
  Int now_ = 0;
  Int trains_ = 0;
  std::priority_queue<Int, std::vector<Int>, std::greater<>> ends_;  // the first slot in which each is silent
};

}  // namespace

std::unique_ptr<CountGenerator> train_generator(const TrainModel& trains, Random& random) {
  return std::make_unique<TrainGenerator>(trains, random);
}

}  // namespace burstq::detail
