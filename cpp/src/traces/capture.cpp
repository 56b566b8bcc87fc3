// The formats are those of the IETF drafts draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng.
#include "burstq/capture.hpp"

#include <algorithm>
#include <fstream>
#include <streambuf>

#include "traces/capture_input.hpp"

namespace burstq {
namespace {

using detail::CaptureInput;

constexpr std::uint64_t pcap_microseconds = 0xA1B2C3D4;
constexpr std::uint64_t pcap_nanoseconds = 0xA1B23C4D;
constexpr std::uint64_t pcap_extended = 0xA1B2CD34;  // old Linux tools, with 8 more bytes in each record
constexpr std::uint64_t pcapng_section = 0x0A0D0D0A;
constexpr std::uint64_t pcapng_byte_order = 0x1A2B3C4D;
constexpr std::uint64_t nanoseconds_in_second = 1'000'000'000;
// No link has packets this long, so such a length is damage, and not a record that was cut short.
constexpr std::uint64_t longest_record = 1U << 28;

constexpr std::uint64_t swapped_word(std::uint64_t word) {
  return (word & 0xFF) << 24 | (word & 0xFF00) << 8 | (word >> 8 & 0xFF00) | word >> 24;
}

bool is_pcap_magic(std::uint64_t word) {
  return word == pcap_microseconds || word == pcap_nanoseconds || word == pcap_extended;
}

void add_packet(Capture& capture, std::int64_t nanoseconds, std::uint64_t size) {
  capture.nanoseconds.push_back(nanoseconds);
  capture.sizes.push_back(static_cast<std::int64_t>(size));
}

void check_capture_version(CaptureInput& input, std::uint64_t known) {
  const std::uint64_t major = input.number<2>();
  const std::uint64_t minor = input.number<2>();
  if (major != known) {
    input.refuse("the format has version ", major, ".", minor, ", and only ", known,
                 " is known. Save the capture again with Wireshark.");
  }
}

void read_pcap(CaptureInput& input, std::uint64_t magic, Capture& capture) {
  check_capture_version(input, 2);
  input.skip(16);  // two reserved words, the snapshot length and the link type
  const std::uint64_t tick = magic == pcap_nanoseconds ? 1 : 1000;
  while (input.next_record()) {
    const std::uint64_t seconds = input.number<4>();
    const std::uint64_t fraction = input.number<4>() * tick;
    const std::uint64_t kept = input.number<4>();
    const std::uint64_t size = input.number<4>();
    if ((seconds | fraction | kept | size) == 0 && !capture.sizes.empty() && capture.nanoseconds.back() > 0) {
      input.end_in_zeros();
    }
    if (seconds == magic && kept == 0) input.refuse("a second capture starts here. Join them with mergecap.");
    if (kept > longest_record) input.damaged("a packet claims ", kept, " bytes");
    // A writer that rounds up may give a whole second.
    if (fraction > nanoseconds_in_second) input.damaged("the fraction of a second is ", fraction, " ns");
    input.skip(kept + (magic == pcap_extended ? 8 : 0));
    add_packet(capture, static_cast<std::int64_t>(seconds * nanoseconds_in_second + fraction), size);
  }
}

/// How an interface counts time: in ticks of 10^-exponent or 2^-exponent seconds, from an offset.
struct InterfaceClock {
  bool binary = false;
  unsigned exponent = 6;
  std::int64_t offset = 0;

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

class PcapngReader {
 public:
  PcapngReader(CaptureInput& input, Capture& capture) : input_(input), capture_(capture) {}

  /// The type of the first block has been read.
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
      if (type == interface_block) {
        read_interface();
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
  enum BlockType { interface_block = 1, obsolete_packet = 2, simple_packet = 3, enhanced_packet = 6 };
  enum OptionCode { end_of_options = 0, if_tsresol = 9, if_tsoffset = 14 };

  void read_section() {
    length_ = input_.number<4>();
    const std::uint64_t mark = input_.number<4>();
    if (mark == swapped_word(pcapng_byte_order)) {
      input_.swap_byte_order();
      length_ = swapped_word(length_);
    } else if (mark != pcapng_byte_order) {
      input_.damaged("a section has no byte-order mark");
    }
    check_length(28);
    check_capture_version(input_, 1);
    finish_block();
    clocks_.clear();  // each section numbers its own interfaces
  }

  void read_interface() {
    check_length(20);
    input_.skip(8);  // the link type, a reserved field and the snapshot length
    InterfaceClock clock;
    while (left() > 0) {
      const std::uint64_t code = input_.number<2>();
      const std::uint64_t size = input_.number<2>();
      if (code == end_of_options) break;
      if (size > left() || (code == if_tsresol && size != 1) || (code == if_tsoffset && size != 8)) {
        input_.damaged("option ", code, " of an interface claims ", size, " bytes");
      }
      const std::uint64_t end = input_.used() + (size + 3) / 4 * 4;
      if (code == if_tsresol) {
        const std::uint64_t resolution = input_.number<1>();
        clock.binary = (resolution & 0x80) != 0;
        clock.exponent = static_cast<unsigned>(resolution & 0x7F);
      } else if (code == if_tsoffset) {
        clock.offset = static_cast<std::int64_t>(input_.number<8>());
      }
      input_.skip(end - input_.used());
    }
    finish_block();
    clocks_.push_back(clock);
  }

  void read_packet(std::uint64_t type) {
    check_length(32);
    const std::uint64_t index = type == enhanced_packet ? input_.number<4>() : input_.number<2>();
    if (type == obsolete_packet) input_.skip(2);  // a count of drops
    const std::uint64_t high = input_.number<4>();
    const std::uint64_t ticks = high << 32 | input_.number<4>();
    const std::uint64_t kept = input_.number<4>();
    const std::uint64_t size = input_.number<4>();
    if (index >= clocks_.size()) input_.damaged("a packet names the unknown interface ", index);
    if (kept > left()) input_.damaged("a packet claims ", kept, " bytes in a block of ", length_);
    finish_block();
    add_packet(capture_, since_1970(ticks, clocks_[index]), size);
  }

  std::int64_t since_1970(std::uint64_t ticks, const InterfaceClock& clock) const {
    const auto [seconds, rest] = clock.split(ticks);
    // The rough sum rules out overflow, and the exact one then keeps to what 64 bits of nanoseconds reach.
    const double rough = static_cast<double>(seconds) + static_cast<double>(clock.offset);
    const auto exact = static_cast<std::int64_t>(seconds + static_cast<std::uint64_t>(clock.offset));
    if (rough > 1e10 || exact > 9'200'000'000 || exact < -9'200'000'000) {
      input_.damaged("a packet's time is ", rough, " s from 1970");
    }
    return exact * static_cast<std::int64_t>(nanoseconds_in_second) + static_cast<std::int64_t>(rest);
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
  std::vector<InterfaceClock> clocks_;
  std::uint64_t length_ = 0;
};

std::string counted(std::int64_t count, const char* noun) {
  return detail::text(count, " ", noun, count == 1 ? "" : "s");
}

Capture read_capture_stream(std::istream& stream, const std::string& name) {
  CaptureInput input(stream, name);
  Capture capture;
  bool recognised = false;
  try {
    std::uint64_t magic = input.number<4>();
    if (is_pcap_magic(swapped_word(magic))) {
      input.swap_byte_order();
      magic = swapped_word(magic);
    }
    recognised = magic == pcapng_section || is_pcap_magic(magic);
    if (magic == pcapng_section) PcapngReader(input, capture).read();
    if (is_pcap_magic(magic)) read_pcap(input, magic, capture);
  } catch (const detail::CaptureEnded&) {
    capture.cut_bytes = static_cast<std::int64_t>(input.used());
  }
  if (stream.bad()) throw TraceError(name + " cannot be read. Check the path.");
  if (!recognised) throw TraceError(name + " is neither pcap nor pcapng. Save it as one with Wireshark.");
  if (capture.untimed_packets > 0) {
    capture.warnings.push_back("Left out " + counted(capture.untimed_packets, "packet") + " without a time.");
  }
  if (capture.cut_bytes > 0) {
    const auto whole = static_cast<std::int64_t>(capture.sizes.size());
    capture.warnings.push_back("The capture is cut short after " + counted(whole, "packet") +
                               ". Left out 1 incomplete record of " + counted(capture.cut_bytes, "byte") +
                               ".");
  }
  return capture;
}

struct CaptureInMemory : std::streambuf {
  explicit CaptureInMemory(std::string_view bytes) {
    char* start = const_cast<char*>(bytes.data());  // only ever read
    setg(start, start, start + bytes.size());
  }
};

}  // namespace

bool is_capture(std::string_view head) {
  const auto word_at = [&](std::size_t start) {
    std::uint64_t word = 0;
    for (const char byte : head.substr(start, 4)) word = word << 8 | static_cast<unsigned char>(byte);
    return word;
  };
  if (is_pcap_magic(word_at(0)) || is_pcap_magic(swapped_word(word_at(0)))) return true;
  // The type of a section is made of line ends, so text may start with it too.
  return head.size() >= 12 && word_at(0) == pcapng_section &&
         (word_at(8) == pcapng_byte_order || word_at(8) == swapped_word(pcapng_byte_order));
}

Capture read_capture(const std::filesystem::path& path) {
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw TraceError(path.u8string() + " cannot be read. Check the path.");
  return read_capture_stream(stream, path.u8string());
}

Capture parse_capture(std::string_view bytes, const std::string& name) {
  CaptureInMemory memory(bytes);
  std::istream stream(&memory);
  return read_capture_stream(stream, name);
}

}  // namespace burstq
