#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/change.hpp"
#include "nvmelens/create_namespace.hpp"
#include "nvmelens/uuid.hpp"

// Declared settings: a file describes how drives should be configured, to check them against or to apply.

namespace nvmelens {

struct LevelSetting {
    std::optional<std::uint16_t> nvm_set{};  ///< empty: every set that has no entry of its own, or the whole drive
    unsigned level = 0;
    bool save = false;
};

struct AttributeSetting {
    Uuid id{};
    Bytes data{};
    std::optional<std::uint32_t> nsid{};  ///< needed where the feature is per namespace and there are several
};

/// A feature whose value is one dword, without a buffer.
struct FeatureSetting {
    std::uint8_t id = 0;
    std::optional<Uuid> uuid{};
    std::uint32_t value = 0;
    bool save = false;
};

/// At least `count` attached namespaces that match `shape`. An unset member of `shape` matches anything.
struct NamespaceSetting {
    NewNamespace shape{};
    unsigned count = 1;
};

/// The wanted settings for the drives that match. Settings that are not listed are left alone.
struct DriveSettings {
    std::optional<std::string> model{};  ///< a shell pattern for the printable() text, as are the next two
    std::optional<std::string> serial{};
    std::optional<std::string> firmware{};
    std::vector<LevelSetting> recovery_levels{};
    std::vector<AttributeSetting> performance_attributes{};
    std::vector<FeatureSetting> features{};
    std::vector<NamespaceSetting> namespaces{};
};

using Settings = std::vector<DriveSettings>;

/// Reads a settings file: JSON, with comments. Throws Error (usage), naming the line or the key.
Settings parse_settings(std::string_view text);

/// Writes the JSON that parse_settings() reads.
std::string settings_json(const Settings& settings);

/// The first entry that `drive` matches, or null. It sends no command.
const DriveSettings* find_settings(const Settings& settings, const DriveNode& drive);

/// An entry that matches only this drive, with its current levels, saved attributes and attached namespaces.
DriveSettings read_settings(Drive& drive);

struct Difference {
    std::string setting{};
    std::string wanted{};
    std::optional<std::string> found{};  ///< empty if a capture does not hold it

    friend bool operator==(const Difference&, const Difference&) = default;
};

using Differences = std::vector<Difference>;

/// How the drive differs from `wanted`. A setting that the drive cannot have is a difference, with the reason as
/// `found`. Throws Error if a part cannot be read.
Differences compare_settings(Drive& drive, const DriveSettings& wanted);

/// Plans every change that `wanted` needs; it never deletes. A matching namespace that is attached to no controller is
/// reused instead of creating a new one, so that an interrupted run can be finished.
/// Throws Error (usage or unsupported), naming the setting, if any part cannot work.
Plan<Differences> plan_settings(Drive& drive, const DriveSettings& wanted);

}  // namespace nvmelens
