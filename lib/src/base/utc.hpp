#pragma once

#include <fmt/core.h>

#include <chrono>
#include <cstdint>
#include <string>

namespace nvmelens {

/// Seconds since 1970 as "2026-12-21T16:10:45Z". Empty if they are out of range.
/// Not gmtime_r(), which first reads the local time zone's file.
inline std::string utc_text(std::int64_t seconds) {
    constexpr std::int64_t year_10000 = 253'402'300'800;
    if (seconds <= 0 || seconds >= year_10000) {
        return {};
    }
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(seconds / 86'400))};
    return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}Z", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), seconds / 3600 % 24,
                       seconds / 60 % 60, seconds % 60);
}

}  // namespace nvmelens
