#pragma once

#include "cli/render/screen.hpp"
#include "fields/value.hpp"

namespace nvmelens::cli {

/// The table of `list`: a row for each drive, with its other paths and its namespaces as branches.
void draw_drive_list(View envelope, Screen& screen);

}  // namespace nvmelens::cli
