// Reads the packets of a pcapng capture, with the clock of each interface.

#include "traces/pcapng.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace burstq::detail {
namespace {

// Writers give the largest number for a count that they do not know.
constexpr std::uint64_t most_missed = std::uint64_t{1} << 60;

/// How an interface counts time: in ticks of 10^-exponent or 2^-exponent seconds, from an offset.
struct InterfaceClock {
  bool binary = false;
  unsigned exponent = 6;
  std::int64_t offset = 0;       ///< seconds
  std::int64_t fine_offset = 0;  ///< nanoseconds

  /// Whole seconds, and the nanoseconds left over.
  std::pair<std::uint64_t, std::uint64_t> split(std::uint64_t ticks) const {
    if (binary) {
      const std::uint64_t seconds = exponent < 64 ? ticks >> exponent : 0;
      const std::uint64_t rest = exponent < 64 ? ticks - (seconds << exponent) : ticks;
      if (exponent <= 32) return {seconds, rest * nanoseconds_in_second >> exponent};
      // rest * 10^9 / 2^32, by halves so that it fits.
      const std::uint64_t high =
          (rest >> 32) * nanoseconds_in_second + ((rest & 0xFFFFFFFF) * nanoseconds_in_second >> 32);
      return {seconds, exponent < 96 ? high >> (exponent - 32) : 0};
    }
    for (unsigned digit = 9; digit < exponent; ++digit) ticks /= 10;
    std::uint64_t per_second = 1;
    for (unsigned digit = 0; digit < std::min(exponent, 9U); ++digit) per_second *= 10;
    return {ticks / per_second, ticks % per_second * (nanoseconds_in_second / per_second)};
  }
};

/// Packets say how many were missed before each, and statistics how many so far: two counts of one thing.
struct CaptureInterface {
  InterfaceClock clock;
  std::int64_t missed_between_packets = 0;
  std::int64_t missed_by_interface = 0;
  std::int64_t missed_by_system = 0;

  std::int64_t missed() const {
    return std::max(missed_between_packets, missed_by_interface + missed_by_system);
  }
};

class PcapngReader {
 public:
  PcapngReader(CaptureInput& input, Capture& capture) : input_(input), capture_(capture) {}

  void read() {
    read_section();
    while (input_.next_record()) {
      const std::uint64_t type = input_.number<4>();
      if (type == pcapng_section) {
        read_section();
        continue;
      }
      length_ = input_.number<4>();
      if (type == 0 && length_ == 0) input_.end_in_zeros();
      if (!version_is_known_) {
        check_length(12);
        finish_block();
      } else if (type == interface_block) {
        read_interface();
      } else if (type == statistics_block) {
        read_statistics();
      } else if (type == enhanced_packet || type == obsolete_packet) {
        read_packet(type);
      } else {
        check_length(type == simple_packet ? 16 : 12);
        finish_block();
        if (type == simple_packet) ++capture_.untimed_packets;
      }
    }
  }

 private:
  enum BlockType {
    interface_block = 1,
    obsolete_packet = 2,
    simple_packet = 3,
    statistics_block = 5,
    enhanced_packet = 6
  };
  enum OptionCode {
    end_of_options = 0,
    epb_dropcount = 4,
    isb_ifdrop = 5,
    isb_osdrop = 7,
    if_tsresol = 9,
    if_tsoffset = 14,
    if_tsoffset_ns = 19
  };

  void read_section() {
    length_ = input_.number<4>();
    const std::uint64_t mark = input_.number<4>();
    if (mark == swapped_word(pcapng_byte_order)) {
      input_.swap_byte_order();
      length_ = swapped_word(length_);
    } else if (mark != pcapng_byte_order) {
      input_.damaged("a section has no byte-order mark");
    }
    check_length(20);
    const std::uint64_t major = input_.number<2>();
    const std::uint64_t minor = input_.number<2>();
    version_is_known_ = major == 1;
    if (version_is_known_) check_length(28);
    finish_block();
    interfaces_.clear();  // each section numbers its own
    if (!version_is_known_ && !std::exchange(has_skipped_section_, true)) {
      capture_.warnings.push_back(
          text("Left out each section whose format is not known, such as version ", major, ".", minor, "."));
    }
  }

  void read_interface() {
    check_length(20);
    input_.skip(8);  // the link type, a reserved field and the snapshot length
    InterfaceClock clock;
    while (left() > 0) {
      const std::uint64_t code = input_.number<2>();
      const std::uint64_t size = input_.number<2>();
      if (code == end_of_options) break;
      if (size > left() || (code == if_tsresol && size != 1) || (code == if_tsoffset && size != 8) ||
          (code == if_tsoffset_ns && size != 4)) {
        input_.damaged("option ", code, " of an interface claims ", size, " bytes");
      }
      const std::uint64_t end = input_.used() + (size + 3) / 4 * 4;
      if (code == if_tsresol) {
        const std::uint64_t resolution = input_.number<1>();
        clock.binary = (resolution & 0x80) != 0;
        clock.exponent = static_cast<unsigned>(resolution & 0x7F);
      } else if (code == if_tsoffset) {
        clock.offset = static_cast<std::int64_t>(input_.number<8>());
      } else if (code == if_tsoffset_ns) {
        clock.fine_offset = static_cast<std::int32_t>(input_.number<4>());
      }
      input_.skip(end - input_.used());
    }
    finish_block();
    interfaces_.push_back({clock});
  }

  void read_packet(std::uint64_t type) {
    check_length(32);
    const std::uint64_t index = type == enhanced_packet ? input_.number<4>() : input_.number<2>();
    std::int64_t missed = type == obsolete_packet ? static_cast<std::int64_t>(input_.number<2>()) : 0;
    if (missed == 0xFFFF) missed = 0;  // not known
    const std::uint64_t high = input_.number<4>();
    const std::uint64_t ticks = high << 32 | input_.number<4>();
    const std::uint64_t kept = input_.number<4>();
    const std::uint64_t size = input_.number<4>();
    if (index >= interfaces_.size()) input_.damaged("a packet names the unknown interface ", index);
    if (kept > left()) input_.damaged("a packet claims ", kept, " bytes in a block of ", length_);
    input_.skip((kept + 3) / 4 * 4);
    read_counters([&](std::uint64_t code, std::int64_t count) {
      if (code == epb_dropcount && type == enhanced_packet) missed = count;
    });
    finish_block();
    CaptureInterface& source = interfaces_[index];
    add_packet(capture_, since_1970(ticks, source.clock), kept, size);
    recount(source, source.missed_between_packets, source.missed_between_packets + missed);
  }

  /// Statistics are no reason to refuse a capture, so those that make no sense are passed over.
  void read_statistics() {
    check_length(12);
    const std::uint64_t index = length_ >= 24 ? input_.number<4>() : interfaces_.size();
    if (index < interfaces_.size()) {
      input_.skip(8);  // when they were taken
      CaptureInterface& source = interfaces_[index];
      read_counters([&](std::uint64_t code, std::int64_t count) {
        if (code == isb_ifdrop) recount(source, source.missed_by_interface, count);
        if (code == isb_osdrop) recount(source, source.missed_by_system, count);
      });
    }
    finish_block();
  }

  /// Calls `take` with the code and value of each option that may be a count.
  template <class Take>
  void read_counters(const Take& take) {
    while (left() > 0) {
      const std::uint64_t code = input_.number<2>();
      const std::uint64_t size = input_.number<2>();
      if (code == end_of_options || size > left()) return;
      if (size != 8) {
        input_.skip((size + 3) / 4 * 4);
      } else if (const std::uint64_t count = input_.number<8>(); count < most_missed) {
        take(code, static_cast<std::int64_t>(count));
      }
    }
  }

  /// Raises one of an interface's running counts of missed packets.
  void recount(const CaptureInterface& source, std::int64_t& counter, std::int64_t count) {
    const std::int64_t before = source.missed();
    counter = std::clamp<std::int64_t>(count, counter, most_missed);
    capture_.dropped_packets =
        std::min<std::int64_t>(capture_.dropped_packets + source.missed() - before, most_missed);
  }

  std::int64_t since_1970(std::uint64_t ticks, const InterfaceClock& clock) const {
    const auto [seconds, rest] = clock.split(ticks);
    // The rough sum rules out overflow, and the exact one then keeps to what 64 bits of nanoseconds reach.
    const double rough = static_cast<double>(seconds) + static_cast<double>(clock.offset);
    const auto exact = static_cast<std::int64_t>(seconds + static_cast<std::uint64_t>(clock.offset));
    if (rough > 1e10 || exact > 9'200'000'000 || exact < -9'200'000'000) {
      input_.damaged("a packet's time is ", rough, " s from 1970");
    }
    return exact * static_cast<std::int64_t>(nanoseconds_in_second) + static_cast<std::int64_t>(rest) +
           clock.fine_offset;
  }

  void check_length(std::uint64_t least) const {
    if (length_ < least || length_ % 4 != 0 || length_ > longest_record) {
      input_.damaged("a block claims ", length_, " bytes");
    }
  }

  /// Bytes before the copy of the length that ends the block.
  std::uint64_t left() const { return length_ - 4 - input_.used(); }

  void finish_block() {
    input_.skip(left());
    const std::uint64_t again = input_.number<4>();
    if (again != length_) input_.damaged("a block starts with length ", length_, " and ends with ", again);
  }

  CaptureInput& input_;
  Capture& capture_;
  std::vector<CaptureInterface> interfaces_;
  std::uint64_t length_ = 0;
  bool version_is_known_ = true;
  bool has_skipped_section_ = false;
};

}  // namespace

void read_pcapng(CaptureInput& input, Capture& capture) { PcapngReader(input, capture).read(); }

}  // namespace burstq::detail
