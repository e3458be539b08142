#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nvmelens/amount.hpp"
#include "nvmelens/drive.hpp"

// Write amplification over an interval, from the growth of a drive's own counters.

namespace nvmelens {

/// Where write counters come from, in order of preference.
enum class CounterSource : std::uint8_t { fdp, ocp, endurance_groups };

/// The enumerator's name.
std::string_view to_string(CounterSource source);

/// One reading of the host and media bytes written, for a drive or for one of its endurance groups.
struct WriteCounter {
    std::string owner;  ///< a key that identifies the drive or group
    CounterSource source = CounterSource::fdp;
    Amount host_bytes;
    Amount media_bytes;
};

/// Reads the most exact counters that the drive announces and that cover these namespaces. There may be none.
std::vector<WriteCounter> read_write_counters(Drive& drive, const std::vector<std::uint32_t>& nsids);

struct MeasuredWrites {
    std::optional<double> write_amplification;
    std::optional<std::string> reason;  ///< why nothing could be measured
    std::optional<CounterSource> source;
    std::optional<std::uint64_t> host_bytes;  ///< the counter's growth, which includes all other writes to the drive
    std::optional<std::uint64_t> media_bytes;
};

/// Compares two readings, between which at least `written_bytes` are known to have been written.
MeasuredWrites measure_writes(const std::vector<WriteCounter>& before, const std::vector<WriteCounter>& after,
                              std::uint64_t written_bytes);

}  // namespace nvmelens
