#pragma once

#include <cstdint>
#include <string_view>

#include "trace/event.hpp"

// One line of each text format. A line has no space at either end.

namespace nvmelens::trace {

inline constexpr std::size_t npos = std::string_view::npos;

enum class LineKind : std::uint8_t {
    foreign,  ///< not of this format
    passed,   ///< of this format, and about nothing that is counted
    event,
    broken,  ///< it starts as this format's, and does not go on so
};

struct Line {
    LineKind kind = LineKind::foreign;
    Event event;
};

/// A block tracepoint, as tracefs, `perf script` or `trace-cmd report` prints it.
Line parse_tracepoint(std::string_view line);

/// A line in blkparse's default format.
Line parse_blkparse(std::string_view line);

/// A line after the first of fio's iolog, version 2 or 3.
Line parse_iolog(std::string_view line, unsigned version);

/// `text` without the white space at its ends.
std::string_view trimmed(std::string_view text);

}  // namespace nvmelens::trace
