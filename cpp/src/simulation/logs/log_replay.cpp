// The result of a replay: its ratios, and the samples of its waits and delays.

#include "burstq/log_replay.hpp"

#include "simulation/logs/engines.hpp"
#include "simulation/logs/sample_law.hpp"

namespace burstq {

using namespace detail;

namespace {

/// Keeps the waits, or with `WithService` the delays, in steps.
template <bool WithService>
class Recorder {
 public:
  explicit Recorder(Int most) : times_(new double[most + 1]) {}

  void served(double wait, double service) {
    const double time = WithService ? wait + service : wait;
    // A 0 is overwritten by the next, so there is no branch, and memory is touched only as it is needed.
    times_[positive_] = time;
    positive_ += time > 0 ? 1 : 0;
    busy_ += service;
  }
  void lost() { ++lost_; }
  void abandoned() { ++abandoned_; }
  static bool has_seen_enough() { return false; }

  Int lost_count() const { return lost_; }
  Int abandoned_count() const { return abandoned_; }
  double busy() const { return busy_; }

  TimeSample sample(Int offered, double steps_per_unit) const {
    TimeSample sample{{times_.get(), times_.get() + positive_}, offered - lost_ - abandoned_};
    for (double& time : sample.positive) time /= steps_per_unit;
    return sample;
  }

 private:
  std::unique_ptr<double[]> times_;  // NOLINT(modernize-avoid-c-arrays): a vector would fill it with zeros
  Int positive_ = 0;
  Int lost_ = 0;
  Int abandoned_ = 0;
  double busy_ = 0;
};

template <class System>
LogReplay replay_log(const RequestLog& log, const System& system, Int servers) {
  check_replay(log, system);
  const Int offered = log.size();
  const double steps = steps_per_unit(log, system);
  Recorder<false> waits(offered);
  const double elapsed = run_log(log, system, waits);
  auto sample = std::make_shared<TimeSample>(waits.sample(offered, steps));

  Diagnostics diagnostics;
  diagnostics.method = "replay";
  if (sample->size == 0) diagnostics.notes.emplace_back("Nothing was served, so the times are given as 0.");
  // Few ask for the delays, so they cost a second run instead of the memory.
  const auto take_delays = [log, system, offered, steps] {
    Recorder<true> delays(offered);
    run_log(log, system, delays);
    return delays.sample(offered, steps);
  };
  return {sample_law([sample] { return std::move(*sample); }),
          sample_law(take_delays),
          real(waits.lost_count()) / real(offered),
          real(waits.abandoned_count()) / real(offered),
          elapsed > 0 ? std::min(waits.busy() / (real(servers) * elapsed), 1.0) : 0,
          std::move(diagnostics)};
}

}  // namespace

LogReplay replay_pool(const RequestLog& log, const Pool& pool) { return replay_log(log, pool, pool.servers); }

LogReplay replay_link(const RequestLog& log, const Link& link) { return replay_log(log, link, 1); }

}  // namespace burstq
