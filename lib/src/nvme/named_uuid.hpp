#pragma once

#include <optional>
#include <string_view>

#include "nvmelens/uuid_list.hpp"

namespace nvmelens {

/// The drive's entry for the UUID that known_uuids() calls `name`. Empty if it lacks that, or has no list.
std::optional<UuidEntry> find_named_uuid(Drive& drive, std::string_view name);

}  // namespace nvmelens
