// The formats are those of the IETF drafts draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng.
#include "burstq/capture.hpp"

#include <algorithm>
#include <fstream>
#include <streambuf>

#include "traces/capture_input.hpp"
#include "traces/pcapng.hpp"

namespace burstq {
namespace {

using detail::CaptureInput;
using detail::longest_record;
using detail::nanoseconds_in_second;
using detail::pcapng_byte_order;
using detail::pcapng_section;
using detail::swapped_word;

constexpr std::uint64_t pcap_microseconds = 0xA1B2C3D4;
constexpr std::uint64_t pcap_nanoseconds = 0xA1B23C4D;
constexpr std::uint64_t pcap_extended = 0xA1B2CD34;  // old Linux tools, with 8 more bytes in each record

bool is_pcap_magic(std::uint64_t word) {
  return word == pcap_microseconds || word == pcap_nanoseconds || word == pcap_extended;
}

void read_pcap(CaptureInput& input, std::uint64_t magic, Capture& capture) {
  const std::uint64_t major = input.number<2>();
  const std::uint64_t minor = input.number<2>();
  if (major != 2) {
    input.refuse("the format has version ", major, ".", minor,
                 ", and only 2 is known. Save the capture again with Wireshark.");
  }
  input.skip(16);  // two reserved words, the snapshot length and the link type
  const std::uint64_t tick = magic == pcap_nanoseconds ? 1 : 1000;
  while (input.next_record()) {
    const std::uint64_t seconds = input.number<4>();
    const std::uint64_t fraction = input.number<4>() * tick;
    std::uint64_t kept = input.number<4>();
    std::uint64_t size = input.number<4>();
    if (minor < 4 && kept > size) std::swap(kept, size);  // early versions have them the other way round
    if ((seconds | fraction | kept | size) == 0 && !capture.sizes.empty() && capture.nanoseconds.back() > 0) {
      input.end_in_zeros();
    }
    if (seconds == magic && kept == 0) input.refuse("a second capture starts here. Join them with mergecap.");
    if (kept > longest_record) input.damaged("a packet claims ", kept, " bytes");
    // A writer that rounds up may give a whole second.
    if (fraction > nanoseconds_in_second) input.damaged("the fraction of a second is ", fraction, " ns");
    input.skip(kept + (magic == pcap_extended ? 8 : 0));
    detail::add_packet(capture, static_cast<std::int64_t>(seconds * nanoseconds_in_second + fraction), kept,
                       size);
  }
}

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
    if (magic == pcapng_section) detail::read_pcapng(input, capture);
    if (is_pcap_magic(magic)) read_pcap(input, magic, capture);
  } catch (const detail::CaptureEnded&) {
    capture.cut_bytes = static_cast<std::int64_t>(input.used());
  }
  if (stream.bad()) throw TraceError(name + " cannot be read. Check the path.");
  if (!recognised) throw TraceError(name + " is neither pcap nor pcapng. Save it as one with Wireshark.");
  if (capture.dropped_packets > 0) {
    capture.warnings.push_back(
        "The capture records that it missed " + counted(capture.dropped_packets, "packet") + " beside the " +
        detail::text(capture.sizes.size()) +
        " that it holds. Packets are missed in bursts, so the real traffic needs more.");
  }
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
