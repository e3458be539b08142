#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace nvmelens::cli {

/// The figures of an earlier `align trace` run that a new run is compared with.
struct Baseline {
    std::optional<std::uint64_t> unit_bytes;
    std::uint64_t write_bytes = 0;
    std::optional<std::uint64_t> predicted_media_bytes;
    bool complete = true;  ///< it lost no events, ran to its end, and its command did not fail
};

/// Throws Error (usage) unless the file is the JSON of `align trace`.
Baseline read_baseline(const std::string& path);

}  // namespace nvmelens::cli
