#pragma once

#include <cstdint>
#include <optional>

#include "nvmelens/amount.hpp"

namespace nvmelens {

/// In its first month, a drive's wear is mostly that of filling it.
inline constexpr std::int64_t fewest_telling_hours = 720;
/// 23 years, which is older than NVMe.
inline constexpr std::int64_t most_possible_hours = 200'000;

/// The power-on hours, if a rate of wear can rest on them.
inline std::optional<std::int64_t> telling_hours(const std::optional<Amount>& power_on_hours) {
    const std::optional<std::int64_t> hours = power_on_hours.value_or(Amount()).to_int64();
    return hours >= fewest_telling_hours && hours <= most_possible_hours ? hours : std::nullopt;
}

}  // namespace nvmelens
