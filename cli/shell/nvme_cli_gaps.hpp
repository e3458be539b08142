#pragma once

#include <optional>
#include <string>
#include <string_view>

// What nvme-cli has and nvmelens lacks on purpose. Call these only after a command line has failed: each call builds
// the table.

namespace nvmelens::cli {

/// Why there is no command or group `name`, and what to use. The message quotes `typed`, which may add a subcommand.
/// Empty if nvme-cli has none either.
std::optional<std::string> explain_missing_command(std::string_view name, std::string_view typed);

/// Why `command` has no option `flag`, and what to use. Empty if nvme-cli's has none either.
std::optional<std::string> explain_missing_flag(std::string_view command, std::string_view flag);

/// Why a DEVICE cannot be an MCTP address, and what to use.
std::string explain_mctp_address(std::string_view address);

}  // namespace nvmelens::cli
