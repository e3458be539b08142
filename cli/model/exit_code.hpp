#pragma once

#include <cstdint>
#include <string_view>

namespace nvmelens::cli {

enum ExitCode : std::uint8_t {
    exit_done,
    exit_found,
    exit_usage,
    exit_unsupported,
    exit_permission,
    exit_device,
    exit_partial
};

struct ExitMeaning {
    ExitCode code;
    std::string_view meaning;
};

/// The exit codes of a Nagios plugin. Only `-o nagios` uses them.
enum class ServiceState : std::uint8_t { ok, warning, critical, unknown };

}  // namespace nvmelens::cli
