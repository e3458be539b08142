#pragma once

#include "cli/shell/context.hpp"

namespace nvmelens::cli {

struct ChosenPage : PageKind {
    std::optional<Section> section;
};

/// What a file holds for one kind of page: raw pages, or else a report already decoded by us or by another tool.
struct PagesOrReport {
    std::vector<SavedPage> pages;
    std::vector<Warning> warnings;
    Value result;  ///< without `pages`: the report's part that is this kind of page
};

/// `nvm_path` is that of --nvm-ns. Throws Error, naming the file, unless it holds this kind of page.
PagesOrReport load_pages(const Arguments& arguments, const std::string& path,
                         const std::optional<std::string>& nvm_path, const ChosenPage& kind);

}  // namespace nvmelens::cli
