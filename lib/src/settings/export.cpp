// Which entry of a settings file is a drive's, and the entry that describes a drive as it is.

#include <fnmatch.h>

#include <algorithm>

#include "nvmelens/performance.hpp"
#include "nvmelens/read_recovery.hpp"
#include "nvmelens/settings.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens {
namespace {

bool fits(const std::optional<std::string>& pattern, const std::string& text) {
    return !pattern || ::fnmatch(pattern->c_str(), printable(text).c_str(), 0) == 0;
}

/// The pattern that only `text` fits.
std::string literal(const std::string& text) {
    std::string pattern;
    for (const char c : printable(text)) {
        pattern += std::string_view("*?[\\").find(c) == std::string_view::npos ? "" : "\\";
        pattern += c;
    }
    return pattern;
}

std::vector<LevelSetting> read_levels(Drive& drive) {
    const Capabilities& supports = drive.controller().supports;
    if (!supports.read_recovery_levels) {
        return {};
    }
    const std::vector<RecoveryLevel> current = read_recovery_levels(drive).levels;
    const bool saveable = supports.save_and_select && !current.empty() &&
                          read_feature_capabilities(drive, recovery_request(current[0].nvm_set)).saveable;
    const std::vector<RecoveryLevel> saved =
        saveable ? read_recovery_levels(drive, Select::saved).levels : std::vector<RecoveryLevel>();
    std::vector<LevelSetting> levels(current.size());
    std::ranges::transform(current, levels.begin(), [&](const RecoveryLevel& entry) {
        return LevelSetting{entry.nvm_set, entry.level, std::ranges::count(saved, entry) != 0};
    });
    return levels;
}

/// The attributes that are not as the drive came. A drive that does not announce the feature is not asked.
std::vector<AttributeSetting> read_saved_attributes(Drive& drive) {
    const std::optional<FeatureEffects> effects = read_feature_effects(drive, feature_id::performance);
    if (!effects || !effects->supported || !drive.controller().supports.save_and_select) {
        return {};
    }
    std::vector<AttributeSetting> saved;
    for (const Performance& scope : read_performance(drive)) {
        const auto page = [&](std::uint8_t index, Select select) {
            return read_attribute_page(drive, scope.nsid, index, select).attributes;
        };
        for (const VendorAttribute& listed : scope.attributes) {
            const std::vector<VendorAttribute> current = page(listed.index, Select::current);
            const bool has_default = std::ranges::count(page(attribute_list_index, Select::default_value), listed) != 0;
            if (!current.empty() && (!has_default || page(listed.index, Select::default_value) != current)) {
                saved.push_back({current[0].id, current[0].data.value_or(Bytes()), scope.nsid});
            }
        }
    }
    return saved;
}

std::vector<NamespaceSetting> read_namespace_shapes(Drive& drive) {
    const Capabilities& supports = drive.controller().supports;
    std::vector<NamespaceSetting> settings;
    for (const AllocatedNamespace& entry : read_attached_namespaces(drive)) {
        const NewNamespace shape{
            .size_bytes = static_cast<std::uint64_t>(entry.size_bytes.value_or(Amount()).to_int64().value_or(0)),
            .nvm_set = supports.nvm_sets ? entry.nvm_set : std::nullopt,
            .block_bytes = entry.block_bytes,
            .attach = true,
            .endurance_group = supports.endurance_groups && !supports.nvm_sets ? entry.endurance_group : std::nullopt,
        };
        const auto alike = std::ranges::find(settings, shape, &NamespaceSetting::shape);
        if (alike != settings.end()) {
            ++alike->count;
        } else if (shape.size_bytes != 0) {
            settings.push_back({shape});
        }
    }
    return settings;
}

}  // namespace

const DriveSettings* find_settings(const Settings& settings, const DriveNode& drive) {
    const auto found = std::ranges::find_if(settings, [&](const DriveSettings& entry) {
        return fits(entry.model, drive.model) && fits(entry.serial, drive.serial) &&
               fits(entry.firmware, drive.firmware);
    });
    return found == settings.end() ? nullptr : &*found;
}

DriveSettings read_settings(Drive& drive) {
    DriveSettings settings{.model = literal(drive.node().model), .serial = literal(drive.node().serial)};
    read_in_full(drive, [&] {
        settings.recovery_levels = read_levels(drive);
        settings.performance_attributes = read_saved_attributes(drive);
        settings.namespaces = read_namespace_shapes(drive);
    });
    return settings;
}

}  // namespace nvmelens
