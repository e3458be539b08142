#pragma once

#include <string>

#include "cli/render/tables.hpp"

// Wording that the mi screens share.

namespace nvmelens::cli {

/// "53h (8-bit form A6h)", for a 7-bit SMBus address.
std::string both_address_forms(std::int64_t address);

/// "2.5, 5, 8 GT/s", for a list of link speeds.
std::string link_speed_list(View speeds);

/// A left-aligned line of a two-column grid.
std::vector<Cell> labelled_line(std::string label, Cell content);

}  // namespace nvmelens::cli
