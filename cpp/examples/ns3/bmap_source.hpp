#pragma once

#include <ns3/net-device.h>
#include <ns3/nstime.h>
#include <ns3/packet.h>
#include <ns3/simulator.h>

#include <burstq/bmap.hpp>
#include <cstdint>
#include <utility>

/// Sends the packets of a BMAP, whose unit of time is the second, straight to a device.
class BmapSource {
 public:
  BmapSource(const burstq::Bmap& process, ns3::Ptr<ns3::NetDevice> device, std::uint32_t payload_bytes,
             std::uint64_t seed)
      : random_(seed),
        batches_(process, random_),
        device_(std::move(device)),
        payload_bytes_(payload_bytes) {}

  /// Starts now, and goes on until the simulation stops.
  void start() { schedule_batch(); }
  std::int64_t offered() const { return offered_; }

 private:
  static constexpr std::uint16_t ipv4 = 0x0800;

  void schedule_batch() {
    const burstq::Batch batch = batches_.next(random_);
    ns3::Simulator::Schedule(ns3::Seconds(batch.gap), &BmapSource::send, this, batch.size);
  }

  void send(std::int64_t packets) {
    for (std::int64_t i = 0; i < packets; ++i) {
      device_->Send(ns3::Create<ns3::Packet>(payload_bytes_), device_->GetBroadcast(), ipv4);
    }
    offered_ += packets;
    schedule_batch();
  }

  burstq::Random random_;
  burstq::BmapGenerator batches_;
  ns3::Ptr<ns3::NetDevice> device_;
  std::uint32_t payload_bytes_;
  std::int64_t offered_ = 0;
};
