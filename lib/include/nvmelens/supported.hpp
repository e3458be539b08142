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
    /// "namespace", "controller", "nvm_set", "endurance_group", "domain", "subsystem" or "data_queue". A log's are the
    /// specification's, and a feature's are the drive's word.
    std::vector<std::string> scopes{};
    bool from_capabilities = false;  ///< it follows from Identify Controller, since the drive has no list
};

struct Supported {
    std::vector<Announced> logs{};
    std::vector<Announced> features{};
};

/// Reads logs 00h and 12h, by default and under each valid UUID. For a drive without them, it is what the capability
/// bits say, which leaves out every vendor's own. A UUID whose list fails goes into the drive's notes.
Supported read_supported(Drive& drive);

}  // namespace nvmelens
