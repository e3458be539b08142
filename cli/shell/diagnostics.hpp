#pragma once

#include "cli/model/command.hpp"

namespace nvmelens::cli {

/// Prints the envelope's warnings and errors on standard error, whatever the format. A warning that many drives or
/// files share is printed once, with their count.
void print_diagnostics(View envelope, Format format, bool explain);

}  // namespace nvmelens::cli
