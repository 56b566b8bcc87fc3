#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace burstq {

/// The packets of a pcap or pcapng capture, from all its interfaces and sections, in the order of the file.
struct Capture {
  std::vector<std::int64_t> nanoseconds;  ///< since 1970, rounded down
  std::vector<std::int64_t> sizes;        ///< original lengths, however much of each packet was kept
  std::int64_t untimed_packets = 0;       ///< left out, as their blocks hold no time
  std::int64_t cut_bytes = 0;             ///< left out at the end, where they make no whole record
  std::vector<std::string> warnings;      ///< what was left out, in words
  std::int64_t dropped_packets = 0;       ///< that the capture itself says it missed
};

/// Whether a file that starts with these bytes is a capture. Twelve are enough.
bool is_capture(std::string_view head);

/// Reads a file, without holding it in memory. Throws TraceError if it is no capture, or is damaged.
Capture read_capture(const std::filesystem::path& path);

/// The same for a capture in memory. Errors call it `name`.
Capture parse_capture(std::string_view bytes, const std::string& name = "The capture");

}  // namespace burstq
