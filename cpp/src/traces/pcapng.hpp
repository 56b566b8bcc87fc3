#pragma once

#include "burstq/capture.hpp"
#include "traces/capture_input.hpp"

namespace burstq::detail {

/// Reads the blocks of a pcapng capture, as in draft-ietf-opsawg-pcapng. The type of the first has been read.
void read_pcapng(CaptureInput& input, Capture& capture);

}  // namespace burstq::detail
