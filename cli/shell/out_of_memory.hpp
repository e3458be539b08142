#pragma once

#include <functional>
#include <string_view>

namespace nvmelens::cli {

inline constexpr std::string_view out_of_memory_message =
    "there is not enough memory for this input; name fewer drives or a smaller file, or raise the limit";

/// Runs `program` and returns its exit code. If std::bad_alloc escapes it or a destructor, prints a message on standard
/// error and ends with `exit_code` instead of aborting.
int unless_out_of_memory(int exit_code, const std::function<int()>& program);

}  // namespace nvmelens::cli
