#pragma once

#include <string>

#include "cli/render/screen.hpp"
#include "fields/value.hpp"

namespace nvmelens::cli {

/// How an item of `namespaces` is not a plain one, in a few words: "zoned, no block node". Empty if it is.
std::string namespace_remarks(View entry);

/// Draws the hints of an item of `namespaces`, with the kernel's limits beside them.
void draw_alignment(Screen& screen, View entry, std::size_t indent);

}  // namespace nvmelens::cli
