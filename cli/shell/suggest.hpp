#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace nvmelens::cli {

/// The candidate that `typed` is most likely a typo of, if any is close enough.
std::optional<std::string_view> nearest(std::string_view typed, const std::vector<std::string_view>& candidates);

}  // namespace nvmelens::cli
