#pragma once

#include <string>

namespace burstq {

using WarningHandler = void (*)(const std::string& message);

/// Sets where a constructor reports that it has repaired rounded input by enough to matter. The default
/// writes to standard error, and null restores it. Whatever the handler throws reaches the caller.
void set_warning_handler(WarningHandler handler);

}  // namespace burstq
