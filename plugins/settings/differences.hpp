#pragma once

#include "cli/shared/changing.hpp"
#include "nvmelens/settings.hpp"

// What `settings check` and `settings apply` share.

namespace nvmelens::cli {

struct DriveDifference : Difference {
    std::string device;
    std::string serial;
};

void add_differences(std::vector<DriveDifference>& list, const DriveNode& drive, const Differences& differences);

/// The command's FILE. Throws Error (usage) if it is bad.
Settings load_settings(const Context& context);

/// Those of the drives that were named, or else of all, that have an entry. A named one that has none gets a warning.
std::vector<Target> matching_targets(Context& context, const Settings& settings);

void draw_differences(Screen& screen, View differences);

}  // namespace nvmelens::cli
