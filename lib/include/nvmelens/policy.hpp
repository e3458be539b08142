#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// An operator's overrides for health checks: ignored findings and custom limits.

namespace nvmelens {

/// Downgrades the matching findings to info.
struct IgnoreRule {
    std::string id;
    std::string warning;  ///< match only this critical warning; empty matches any
    std::string serial;   ///< match only this drive; empty matches any
};

/// The thresholds for one severity. A threshold that is set replaces the built-in one.
struct HealthLimits {
    std::optional<std::int64_t> percent_used;             ///< at or above
    std::optional<std::int64_t> available_spare_percent;  ///< below
    std::optional<std::int64_t> temperature_c;            ///< at or above
    std::optional<std::int64_t> media_errors;             ///< at or above
};

struct CheckPolicy {
    std::vector<IgnoreRule> ignore;
    HealthLimits warning;
    HealthLimits critical;
};

/// Reads "ID[.WARNING][:SERIAL],...". Throws Error (usage) for an id or a warning that does not exist.
std::vector<IgnoreRule> parse_ignore_rules(std::string_view list);

/// Reads "KEY=N,...". Throws Error (usage) for a key that does not exist, or a number out of its range.
HealthLimits parse_health_limits(std::string_view list);

}  // namespace nvmelens
