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

/// The drives (those named, or else all) that match an entry of `settings`. Warns of a named drive that matches none.
std::vector<Target> matching_targets(Context& context, const Settings& settings);

void draw_differences(Screen& screen, View differences);

}  // namespace nvmelens::cli
