#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "cli/render/screen.hpp"

namespace nvmelens::cli {

struct Term {
    std::string_view name;
    bool cryptic = false;  ///< an abbreviation from the specification; output that shows it gets a legend
    std::string_view meaning;
};

/// The source of both the manual's glossary and the legends below output.
std::span<const Term> glossary();

/// The terms marked `cryptic` that occur in `text` as whole words.
std::vector<Term> terms_in(std::string_view text);

/// A blank line and the definitions of terms_in(`text`). Empty if there are no such terms.
std::string legend_for(std::string_view text, const Terminal& terminal);

}  // namespace nvmelens::cli
