#pragma once

#include "cli/shell/context.hpp"

namespace nvmelens::cli {

struct ChosenPage : PageKind {
    std::optional<Section> section;
};

/// What a file holds of one page: its bytes, or else another tool's or our own reading of them.
struct PageOrReport {
    Bytes bytes;
    std::optional<DriveReport> report;
    Value result;  ///< with `report`: its part that is this kind of page
};

/// Throws Error, naming the file, unless it holds just one page of this kind.
PageOrReport load_page(const std::string& path, const ChosenPage& kind);

}  // namespace nvmelens::cli
