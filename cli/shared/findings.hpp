#pragma once

#include "cli/shared/reading.hpp"

// What `check`, `diff` and `align audit` share.

namespace nvmelens::cli {

struct FindingList {
    std::vector<Finding> findings;
};

/// Reports the drives by their identity alone, and `result`, which holds `findings`, unless nothing could be read.
void add_findings(Context& context, std::vector<DriveReport> reports, const std::vector<Finding>& findings,
                  Value result);

/// Draws the result's findings, and what to do about them. Returns whether any is more than info.
bool draw_findings(View envelope, Screen& screen);

/// draw_findings(), and then `otherwise` if all are info.
void draw_findings(View envelope, Screen& screen, std::string_view otherwise);

/// Draws a line for each drive that a finding is about, so that it can be found and pulled.
void draw_named_drives(View envelope, Screen& screen);

}  // namespace nvmelens::cli
