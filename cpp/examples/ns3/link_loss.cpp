// Bursty traffic on an ns-3 point-to-point link: the loss that ns-3 measures, beside burstq's exact value.
//
// The link is a BMAP/D/1/N queue, once three things are matched:
//   - ns-3's MaxSize counts only the packets that wait. burstq's capacity also counts the one on the wire.
//   - The device adds a PPP header to each packet, which takes time on the wire too.
//   - Ipv4AddressHelper would put a queue discipline, with a buffer and drops of its own, before the device.
//     This scenario has no IP stack. In one that has, remove it with TrafficControlHelper::Uninstall.

#include <ns3/command-line.h>
#include <ns3/data-rate.h>
#include <ns3/node-container.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/point-to-point-net-device.h>
#include <ns3/ppp-header.h>
#include <ns3/queue-size.h>
#include <ns3/queue.h>

#include <algorithm>
#include <burstq/continuous_queue.hpp>
#include <cmath>
#include <cstdio>
#include <vector>

#include "bmap_source.hpp"

namespace {

struct Scenario {
  ns3::DataRate rate{"1Mbps"};
  std::uint32_t payload = 48;
  std::uint32_t waiting_places = 11;
  double seconds = 400;
  std::uint64_t seed = 1;
};

struct Tally {
  double offered = 0;
  double lost = 0;
};

struct Measured {
  double loss_ratio;
  double margin;  ///< half the width of a 95% interval
  Tally total;
};

/// Quiet spells of 20 ms with single packets, and busy ones of 5 ms with batches of 1 or 3.
burstq::Bmap traffic() {
  return burstq::Bmap({{0, {{-850, 50}, {200, -2200}}}, {1, {{800, 0}, {0, 1200}}}, {3, {{0, 0}, {0, 800}}}});
}

double predict(const Scenario& scenario) {
  const double bits = 8.0 * (scenario.payload + ns3::PppHeader().GetSerializedSize());
  const burstq::ServiceTime on_the_wire(bits / static_cast<double>(scenario.rate.GetBitRate()));
  return burstq::ContinuousQueue(traffic(), on_the_wire, scenario.waiting_places + 1L).solve().loss_ratio;
}

ns3::Ptr<ns3::PointToPointNetDevice> build_link(const Scenario& scenario) {
  ns3::PointToPointHelper link;
  link.SetDeviceAttribute("DataRate", ns3::DataRateValue(scenario.rate));
  link.SetQueue("ns3::DropTailQueue<Packet>", "MaxSize",
                ns3::QueueSizeValue(ns3::QueueSize(ns3::PACKETS, scenario.waiting_places)));
  link.DisableFlowControl();
  ns3::NodeContainer ends;
  ends.Create(2);
  return ns3::DynamicCast<ns3::PointToPointNetDevice>(link.Install(ends).Get(0));
}

/// Losses come in clusters, so the interval rests on long stretches of the run, which are all but
/// independent.
Measured measure(const Scenario& scenario) {
  constexpr int stretches = 40;
  constexpr double student_t = 2.023;
  const auto device = build_link(scenario);
  BmapSource source(traffic(), device, scenario.payload, scenario.seed);
  source.start();

  const auto run_stretch = [&] {
    const std::int64_t before = source.offered();
    device->GetQueue()->ResetStatistics();
    ns3::Simulator::Stop(ns3::Seconds(scenario.seconds / stretches));
    ns3::Simulator::Run();
    return Tally{static_cast<double>(source.offered() - before),
                 static_cast<double>(device->GetQueue()->GetTotalDroppedPackets())};
  };
  run_stretch();  // the queue starts empty
  std::vector<Tally> tallies(stretches);
  Tally total;
  for (Tally& tally : tallies) {
    tally = run_stretch();
    total.offered += tally.offered;
    total.lost += tally.lost;
  }
  ns3::Simulator::Destroy();

  const double ratio = total.offered > 0 ? total.lost / total.offered : 0;
  double squares = 0;
  for (const Tally& tally : tallies) squares += std::pow(tally.lost - ratio * tally.offered, 2);
  const double error = std::sqrt(squares * stretches / (stretches - 1)) / std::max(total.offered, 1.0);
  return {ratio, student_t * error, total};
}

}  // namespace

int main(int argc, char** argv) {
  Scenario scenario;
  ns3::CommandLine options;
  options.AddValue("rate", "The link's speed", scenario.rate);
  options.AddValue("payload", "The bytes in a packet, before framing", scenario.payload);
  options.AddValue("queue", "The MaxSize of the drop-tail queue, in packets", scenario.waiting_places);
  options.AddValue("seconds", "The simulated time", scenario.seconds);
  options.AddValue("seed", "The seed of the traffic", scenario.seed);
  options.Parse(argc, argv);
  // ns-3 passes every packet through the queue, so a size of 0 would drop them all.
  if (scenario.waiting_places == 0 || !(scenario.seconds > 0)) {
    std::fprintf(stderr, "Give a --queue of 1 or more, and --seconds above 0.\n");
    return 2;
  }

  try {
    const double exact = predict(scenario);
    const Measured measured = measure(scenario);
    std::printf("packets offered: %.0f\npackets dropped: %.0f\n", measured.total.offered,
                measured.total.lost);
    if (measured.total.lost > 0) {
      std::printf("ns-3 loss ratio: %.5g +- %.2g (95%%)\n", measured.loss_ratio, measured.margin);
    } else {
      std::printf("ns-3 loss ratio: too rare to see in this run\n");
    }
    std::printf("burstq loss ratio: %.5g\n", exact);
  } catch (const burstq::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
