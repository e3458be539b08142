#pragma once

#include <string>

#include "cli/render/screen.hpp"
#include "fields/value.hpp"

namespace nvmelens::cli {

/// What is unusual about an item of `namespaces`, such as "zoned, no block node". Empty if nothing is.
std::string namespace_remarks(View entry);

/// Draws the hints of an item of `namespaces`, with the kernel's limits beside them.
void draw_alignment(Screen& screen, View entry, std::size_t indent);

}  // namespace nvmelens::cli
