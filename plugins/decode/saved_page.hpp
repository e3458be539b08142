#pragma once

#include "cli/shell/context.hpp"

namespace nvmelens::cli {

struct ChosenPage : PageKind {
    std::optional<Section> section;
};

/// What a file holds of one kind of page: the bytes of one or more, or else another tool's or our own reading of them.
struct PagesOrReport {
    std::vector<SavedPage> pages;
    std::vector<Warning> warnings;
    Value result;  ///< without `pages`: the report's part that is this kind of page
};

/// `nvm_path` is that of --nvm-ns. Throws Error, naming the file, unless it holds this kind of page.
PagesOrReport load_pages(const Arguments& arguments, const std::string& path,
                         const std::optional<std::string>& nvm_path, const ChosenPage& kind);

}  // namespace nvmelens::cli
