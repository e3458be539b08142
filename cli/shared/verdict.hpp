#pragma once

#include "cli/render/tables.hpp"

// Drawing `drives[].verdict`: what `check` would say, in brief.

namespace nvmelens::cli {

/// The style of a severity or of a verdict's state, by its name.
Style state_style(std::string_view state);

/// "ok", "unknown", or "critical: worn_out, media_errors".
Cell verdict_cell(View drive);

}  // namespace nvmelens::cli
