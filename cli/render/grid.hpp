#pragma once

#include "cli/render/screen.hpp"

namespace nvmelens::cli {

/// Whether `grid` fits `screen` without losing a column, so that a command can choose a narrower layout.
bool fits_whole(const Grid& grid, const Screen& screen);

/// Removes the column under `heading`. Returns false if there is none.
bool drop_column(Grid& grid, const std::string& heading);

}  // namespace nvmelens::cli
