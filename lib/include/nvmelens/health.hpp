#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nvmelens/amount.hpp"
#include "nvmelens/drive.hpp"
#include "nvmelens/unknown.hpp"

namespace nvmelens {

struct TemperatureSensor {
    unsigned index = 0;  ///< 1 to 8
    int temperature_c = 0;
    Unknown unknown{};
};

/// One controller's values for the SMART fields on which a drive's controllers can disagree.
struct ControllerHealth {
    std::string device;
    std::vector<std::string> critical_warnings;
    std::optional<int> temperature_c;
    Amount media_errors;
    Unknown unknown{};
};

/// The SMART / Health Information log, for the whole drive.
struct Health {
    std::vector<std::string> critical_warnings;
    std::vector<std::string> endurance_group_warnings;  ///< raised in any group
    std::optional<int> temperature_c;
    std::optional<unsigned> available_spare_percent;
    std::optional<unsigned> spare_threshold_percent;
    unsigned percent_used = 0;  ///< may pass 100; 255 means that or more
    std::optional<Amount> host_read_bytes;
    std::optional<Amount> host_written_bytes;
    Amount host_read_commands;
    Amount host_write_commands;
    Amount busy_minutes;
    Amount power_cycles;
    Amount power_on_hours;
    Amount unsafe_shutdowns;
    Amount media_errors;
    Amount error_log_entries;  ///< mostly rejected commands, so no sign of ill health
    std::uint32_t warning_temperature_minutes = 0;
    std::uint32_t critical_temperature_minutes = 0;
    std::vector<TemperatureSensor> sensors;
    std::uint32_t light_throttle_count = 0;
    std::uint32_t heavy_throttle_count = 0;
    std::uint32_t light_throttle_seconds = 0;
    std::uint32_t heavy_throttle_seconds = 0;
    std::vector<ControllerHealth> controllers;  ///< each that was read, on a drive with several
    Unknown unknown{};
};

/// Names the bits of a Critical Warning byte: "spare", "temperature", "reliability", "read_only", ...
std::vector<std::string> critical_warning_names(std::uint8_t bits);

/// False if spare, threshold, life used and hours are all 0, as on cloud volumes: `percent_used` then means nothing.
bool life_reported(const Health& health);

/// life_reported(), or empty if a saved file lacks the life used or another value needed to decide.
std::optional<bool> known_life_reported(const Health& health);

/// Decodes log 02h. Throws Error (usage) if `data` is shorter than 512 bytes.
Health decode_health(ByteView data);

/// Reads the SMART log of one controller.
Health read_health(Drive& drive);

/// Reads the SMART log of every live controller. Warnings are merged, and temperature, spare, life used and media
/// errors take the worst value, so that no verdict depends on which controller was named.
Health read_subsystem_health(Drive& drive);

}  // namespace nvmelens
