#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Characters as a terminal shows them. All text here has been through printable(), and so is valid UTF-8.

namespace nvmelens::cli {

/// The columns that `text` takes: two for a wide character, and none for a combining one.
std::size_t display_width(std::string_view text);

/// The length in bytes of the longest prefix of `text` that fits in `columns`, but at least one character.
std::size_t bytes_that_fit(std::string_view text, std::size_t columns);

/// Replaces bars, tree lines and signs with ASCII look-alikes, and escapes other non-ASCII characters: "\xc3\xa9".
std::string to_ascii(std::string_view text);

}  // namespace nvmelens::cli
