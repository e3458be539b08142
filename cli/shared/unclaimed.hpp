#pragma once

#include "cli/shell/context.hpp"
#include "nvmelens/verdict.hpp"

// Controllers that no drive stands for, in the commands that look at a whole host. Call these after reading the drives.

namespace nvmelens::cli {

/// judge_unclaimed() on the host or the saved files, unless devices were named.
Verdict unclaimed_verdict(Context& context);

/// Puts the scans into the envelope, and warns of each finding, so that a list of drives does not pass for all of them.
void add_bus_scans(Context& context);

}  // namespace nvmelens::cli
