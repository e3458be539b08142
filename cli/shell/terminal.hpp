#pragma once

#include <string_view>

#include "cli/render/screen.hpp"

namespace nvmelens::cli {

/// Detects the width, colour and UTF-8 support of `fd`, from the kernel and the environment.
Terminal terminal_at(int fd);

/// Prints `message` on standard error, wrapped if that is a terminal.
void tell_wrapped(std::string_view message);

}  // namespace nvmelens::cli
