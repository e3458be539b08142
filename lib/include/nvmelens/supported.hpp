#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nvmelens/drive.hpp"
#include "nvmelens/uuid.hpp"

// The logs and features that a drive announces.

namespace nvmelens {

/// A log or a feature, under one UUID or under none.
struct Announced {
    std::uint8_t id = 0;
    std::optional<std::string> name{};  ///< empty for an id that we have no name for
    std::optional<Uuid> uuid{};
    std::uint8_t uuid_index = 0;
    /// "namespace", "controller", "nvm_set", "endurance_group", "domain", "subsystem" or "data_queue". A log's scopes
    /// come from the specification, and a feature's from the drive.
    std::vector<std::string> scopes{};
    bool from_capabilities = false;  ///< it follows from Identify Controller, since the drive has no list
};

struct Supported {
    std::vector<Announced> logs{};
    std::vector<Announced> features{};
};

/// Reads logs 00h and 12h, without a UUID and under each valid UUID. For a drive without them, the result comes from
/// the capability bits and has no vendor entries. If a UUID's list fails, the error goes into the drive's notes.
Supported read_supported(Drive& drive);

/// Whether log 00h lists this log, under the UUID at `uuid_index`. False for a drive without log 00h.
bool announces_log(Drive& drive, std::uint8_t id, std::uint8_t uuid_index = 0);

}  // namespace nvmelens
