#pragma once

#include <string>

#include "cli/model/command.hpp"
#include "cli/render/screen.hpp"

namespace nvmelens::cli {

inline constexpr std::string_view program_summary = "read and set the NVMe features that other tools print raw";

/// The conventions that all commands share.
inline constexpr std::string_view conventions =
    "A DEVICE is a controller, namespace, partition or generic node, a link to one, or a bare name such as nvme0. "
    "A serial number, a mount point, or a mapper or md device stands for the drives that it names or lies on. "
    "Numbers may be 28, 0x1c or 1Ch; sizes 4096, 4k, 128KiB (binary) or 100GB (decimal). "
    "-H explains a table's fields and terms.";

/// The list of commands, or of those in a `group` such as "id".
std::string general_help(Terminal terminal, const Commands& commands, std::string_view group = {});

std::string command_help(Terminal terminal, const CommandSpec& command);

/// "nvmelens rrl set DEVICE --level LEVEL [OPTIONS]".
std::string synopsis(const CommandSpec& command);

/// The aliases of a command that has some: "`log fw` or `fw-log`".
std::string other_names(const CommandSpec& command);

/// "-n, --nsid NSID".
std::string option_synopsis(const Option& option);

/// The option's help, with its choices.
std::string option_help(const Option& option);

/// The example as it is typed.
std::string example_line(const CommandSpec& command, const Example& example);

}  // namespace nvmelens::cli
