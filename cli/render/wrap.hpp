#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Breaking printable text into lines.

namespace nvmelens::cli {

/// Prose is hard to read in longer lines than this, even where there is room.
inline constexpr std::size_t prose_width = 100;

/// Wraps `text` to `width`, breaking at spaces outside `backquotes`. A wider word or quotation gets its own line, and
/// is broken only if it exceeds `limit`.
std::vector<std::string> wrap_prose(std::string_view text, std::size_t width, std::size_t limit);

/// The width of the widest word or `quotation` in `text`: the pieces that wrap_prose() avoids breaking.
std::size_t widest_piece(std::string_view text);

/// Wraps the shell command `words` to `width` with backslash continuations. The first line is indented by `indent`.
std::vector<std::string> wrap_command(std::string_view words, std::size_t indent, std::size_t width);

}  // namespace nvmelens::cli
