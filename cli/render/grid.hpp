#pragma once

#include "cli/render/screen.hpp"

namespace nvmelens::cli {

/// Whether `grid` fits `screen` without losing a column, so that a command can choose a narrower layout.
bool fits_whole(const Grid& grid, const Screen& screen);

}  // namespace nvmelens::cli
