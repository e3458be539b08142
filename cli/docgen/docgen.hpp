#pragma once

#include <map>
#include <string>

#include "plugins.hpp"

// The files that are generated from the command and field tables, and committed.

namespace nvmelens::cli {

/// Contents by path, from the root of the repository.
using Files = std::map<std::string, std::string>;

void add_man_pages(Files& files);
void add_completions(Files& files);
void add_reference_pages(Files& files);

/// Every exit code, in words that hold for any command.
std::vector<ExitMeaning> all_exits();

/// The codes that this command can exit with, and what each means for it.
std::vector<ExitMeaning> exits_of(const CommandSpec& command);

/// `text` with each `from` replaced by `to`.
std::string replaced(std::string_view text, char from, std::string_view to);

}  // namespace nvmelens::cli
