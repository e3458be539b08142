#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nvmelens/findings.hpp"

// What changed between two readings.

namespace nvmelens {

/// What was written to one drive between two readings.
struct WearInterval {
    std::string device;
    std::optional<std::string> serial;
    std::optional<std::int64_t> host_written_bytes;
    std::optional<std::int64_t> media_written_bytes;
    std::optional<double> write_amplification;
    std::optional<std::int64_t> host_written_bytes_per_day;
    std::optional<double> percent_used_per_year;
};

struct SnapshotChanges {
    std::optional<std::int64_t> interval_seconds;
    std::vector<Finding> findings;  ///< worst first
    std::vector<WearInterval> intervals;
    std::vector<Warning> warnings;  ///< about the two snapshots, such as that they are of different hosts
};

/// Changes of configuration and health, and all that judge() newly says of the later drives.
SnapshotChanges compare_snapshots(const Snapshot& before, const Snapshot& after);

/// How sure a pair has to be.
enum class Pairing : std::uint8_t {
    likely,   ///< for showing changes: a real serial is the same drive, on another host too
    certain,  ///< for quietening an alarm: the same, but a drive without a real serial must have kept its node
};

struct DrivePairs {
    std::vector<const DriveReport*> earlier;  ///< for each later drive, its earlier self or null
    std::vector<const DriveReport*> gone;     ///< the earlier drives that have no later self
};

/// Pairs drives by serial, together with NQN or model, and never by node alone.
DrivePairs pair_drives(const std::vector<DriveReport>& before, const std::vector<DriveReport>& after, Pairing pairing);

/// The finding drive_gone.
Finding drive_gone(const DriveReport& drive);

/// From one Host::collected_at() to another; empty if either is not a time.
std::optional<std::int64_t> seconds_between(const std::string& earlier, const std::string& later);

}  // namespace nvmelens
