#pragma once

#include <cstdint>

#include "nvmelens/drive.hpp"

namespace nvmelens {

/// Throws Error (device) with the status Sanitize In Progress if a running sanitize would make the drive reject `log`.
/// Checking first matters, because each rejection pushes an entry out of the drive's error log.
void require_log_outside_sanitize(Drive& drive, std::uint8_t log);

}  // namespace nvmelens
