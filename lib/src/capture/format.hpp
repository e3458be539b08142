#pragma once

#include <array>
#include <string_view>

#include "nvmelens/transport.hpp"

// What the capture's reader and writer must agree on. docs/captures.md describes the format.

namespace nvmelens {

inline constexpr std::string_view capture_format = "nvmelens-capture";
inline constexpr unsigned capture_version = 1;

struct CommandKey {
    const char* key;
    std::uint32_t Command::* member;
};

inline constexpr std::array<CommandKey, 8> command_keys{{
    {"nsid", &Command::nsid},
    {"cdw10", &Command::cdw10},
    {"cdw11", &Command::cdw11},
    {"cdw12", &Command::cdw12},
    {"cdw13", &Command::cdw13},
    {"cdw14", &Command::cdw14},
    {"cdw15", &Command::cdw15},
    {"length", &Command::read_length},
}};

}  // namespace nvmelens
