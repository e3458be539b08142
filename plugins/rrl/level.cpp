#include "level.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/model/arguments.hpp"
#include "nvmelens/read_recovery.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens::cli {
namespace {

std::string_view name_of(unsigned level) {
    return level == default_recovery_level ? "default" : level == fast_fail_recovery_level ? "fast-fail" : "";
}

/// Every way to spell a level, reduced to one: "15 (Fast Fail)" is "15-(fast-fail)".
std::string hyphenated(std::string_view text) {
    std::string plain = lower_case(unpadded(text));
    std::ranges::replace(plain, ' ', '-');
    return plain;
}

}  // namespace

std::string shown_level(unsigned level) {
    return name_of(level).empty() ? std::to_string(level) : fmt::format("{} ({})", level, name_of(level));
}

std::optional<unsigned> parse_level(std::string_view text) {
    const std::string given = hyphenated(text);
    for (const unsigned level : {default_recovery_level, fast_fail_recovery_level}) {
        if (given == name_of(level) || given == hyphenated(shown_level(level))) {
            return level;
        }
    }
    // One above 15 is refused with the drive's own levels, which say more than the field's range.
    const std::optional<std::uint64_t> level = parse_number(given);
    return level && *level <= UINT16_MAX ? std::optional(static_cast<unsigned>(*level)) : std::nullopt;
}

}  // namespace nvmelens::cli
