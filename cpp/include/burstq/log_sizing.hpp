#pragma once

#include <cstdint>
#include <optional>

#include "burstq/log_replay.hpp"
#include "burstq/sizing.hpp"

namespace burstq {

bool meets(const RequestLog& log, const Pool& pool, const Targets& targets);
bool meets(const RequestLog& log, const Link& link, const Targets& targets);

// Each search gives a size that meets the target where the next smaller does not, or nothing if no size does.
// Where nobody is turned away, no smaller size meets it at all. Servers and rates exceed the offered load: a
// log ends, so its replay could get by on less than would keep up for ever.

std::optional<std::int64_t> min_servers(const RequestLog& log, const Targets& targets,
                                        std::optional<std::int64_t> capacity = std::nullopt);
/// For a pool whose capacity is its servers.
std::optional<std::int64_t> min_servers_without_queue(const RequestLog& log, const Targets& targets);
/// At least `servers`.
std::optional<std::int64_t> min_capacity(const RequestLog& log, const Targets& targets, std::int64_t servers);

/// A number of three significant digits.
std::optional<double> min_rate(const RequestLog& log, const Targets& targets,
                               std::optional<double> buffer = std::nullopt);
/// A whole number if the sizes are, and otherwise one of three significant digits.
std::optional<double> min_buffer(const RequestLog& log, const Targets& targets, double rate);

}  // namespace burstq
