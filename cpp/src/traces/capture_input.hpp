#pragma once

// Bounds-checked reading of the fields of a packet capture.

#include <algorithm>
#include <array>
#include <cstdint>
#include <istream>
#include <string>
#include <utility>

#include "burstq/capture.hpp"
#include "burstq/errors.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace burstq::detail {

inline constexpr std::uint64_t pcapng_section = 0x0A0D0D0A;
inline constexpr std::uint64_t pcapng_byte_order = 0x1A2B3C4D;
inline constexpr std::uint64_t nanoseconds_in_second = 1'000'000'000;
// No link has packets this long, so such a length is damage, and not a record that was cut short.
inline constexpr std::uint64_t longest_record = 1U << 28;

constexpr std::uint64_t swapped_word(std::uint64_t word) {
  return (word & 0xFF) << 24 | (word & 0xFF00) << 8 | (word >> 8 & 0xFF00) | word >> 24;
}

/// A packet is at least as long as what was `kept` of it, whatever `size` some writers give.
inline void add_packet(Capture& capture, std::int64_t nanoseconds, std::uint64_t kept, std::uint64_t size) {
  capture.nanoseconds.push_back(nanoseconds);
  capture.sizes.push_back(static_cast<std::int64_t>(std::max(kept, size)));
}

/// The input ended inside a record.
struct CaptureEnded : std::exception {};

/// Reads the fields of a capture's records, in either byte order, and never past the end.
class CaptureInput {
 public:
  CaptureInput(std::istream& stream, std::string name) : stream_(stream), name_(std::move(name)) {}

  /// Moves on to the next record; false if there is none.
  bool next_record() {
    check_interrupt(++records_);
    record_start_ = position_;
    return stream_.peek() != std::istream::traits_type::eof();
  }

  /// Bytes read since the record began.
  std::uint64_t used() const { return position_ - record_start_; }

  void swap_byte_order() { big_endian_ = !big_endian_; }

  template <std::size_t Bytes>
  std::uint64_t number() {
    std::array<char, Bytes> bytes{};
    stream_.read(bytes.data(), Bytes);
    advance(Bytes);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < Bytes; ++i) {
      value = value << 8 | static_cast<unsigned char>(bytes[big_endian_ ? i : Bytes - 1 - i]);
    }
    return value;
  }

  void skip(std::uint64_t bytes) {
    stream_.ignore(static_cast<std::streamsize>(bytes));
    advance(bytes);
  }

  /// For a record that starts with zeros: a writer that crashed may leave nothing else up to the end.
  [[noreturn]] void end_in_zeros() {
    for (;;) {
      if (number<1>() != 0) damaged("there are zeros in place of a record");
      check_interrupt(static_cast<std::int64_t>(position_));
    }
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw TraceError(text(name_, ", byte ", record_start_, ": ", parts...));
  }

  template <class... Parts>
  [[noreturn]] void damaged(const Parts&... parts) const {
    refuse(parts..., ". The capture is damaged: copy it again, or repair it with a tool such as pcapfix.");
  }

 private:
  void advance(std::uint64_t wanted) {
    const auto got = static_cast<std::uint64_t>(stream_.gcount());
    position_ += got;
    if (got < wanted) throw CaptureEnded{};
  }

  std::istream& stream_;
  std::string name_;
  bool big_endian_ = false;
  std::int64_t records_ = 0;
  std::uint64_t position_ = 0;
  std::uint64_t record_start_ = 0;
};

}  // namespace burstq::detail
