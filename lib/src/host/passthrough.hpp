#pragma once

#include <cstdint>
#include <optional>
#include <string>

// What we use of libnvme besides linux_transport().

namespace nvmelens {

/// "Invalid Field in Command" for 002h; empty for a status that libnvme does not know.
std::string status_name(std::uint16_t status);

/// The NSID behind a namespace node, if it can be opened. The kernel answers; no command is sent.
std::optional<std::uint32_t> nsid_of_node(const std::string& path);

}  // namespace nvmelens
