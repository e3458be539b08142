#pragma once

#include "cli/model/command.hpp"

namespace nvmelens::cli {

/// Prints the envelope's warnings and errors on standard error, whatever the format. One that holds for many drives or
/// files is printed once, with their number.
void print_diagnostics(View envelope, Format format);

}  // namespace nvmelens::cli
