#pragma once

// The limits on memory that several folders share. A job past one is refused before it allocates.

#include <string>

#include "support/numbers.hpp"

namespace burstq::detail {

/// The most numbers that a solver holds in one table: 2 GiB.
constexpr Int max_entries = Int{1} << 28;

/// The most values of a law that a solver lists.
constexpr Int max_atoms = Int{1} << 24;

/// The longest table of a result.
constexpr Int max_table_size = Int{1} << 25;

/// The most draws in one sample.
constexpr Int max_sample_size = 200'000'000;

/// Throws LimitError past max_entries, with the message "`job` needs ... GiB ... `remedy`".
void check_entries(double entries, const std::string& job, const std::string& remedy);

/// Throws LimitError past max_table_size.
void check_table_size(double entries);

/// Throws unless `size` draws can be held in memory.
void check_sample_size(Int size);

}  // namespace burstq::detail
