#pragma once

#include "cli/shell/context.hpp"
#include "nvmelens/verdict.hpp"

// Controllers on the bus that do not show up as drives, for whole-host commands. Call these after reading the drives.

namespace nvmelens::cli {

/// judge_unclaimed() on the host or the saved files, unless devices were named.
Verdict unclaimed_verdict(Context& context);

/// Adds the bus scans to the envelope and warns of each finding, so that the list of drives is not taken as complete.
void add_bus_scans(Context& context);

}  // namespace nvmelens::cli
