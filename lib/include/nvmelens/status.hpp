#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// What an NVMe status means. A status is its code and type, bits 10:0 as Linux hands them over: 281h is an
// Unrecovered Read Error. Higher bits are ignored. The error log stores it one bit further left.

namespace nvmelens {

/// What a status blames.
enum class StatusKind : std::uint8_t {
    command,  ///< the command was malformed, not supported or not allowed then; no sign of ill health
    media,    ///< data could not be read or written, or failed its integrity check
    other,    ///< an internal or transport error, an abort, or a code that only the vendor knows
};

/// The enumerator's name.
std::string_view to_string(StatusKind kind);

StatusKind status_kind(std::uint16_t status);

/// "Invalid Field in Command" for 002h. An unnamed code is described by its type: "Vendor-specific media error".
std::string status_message(std::uint16_t status);

}  // namespace nvmelens
