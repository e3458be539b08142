#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/report.hpp"

// Loading and saving reports. A path is a file, a folder of them, or "-" for standard input. A file holds captures, our
// own inventories as JSON or NDJSON, or the output of smartctl and nvme-cli, in any mixture: see docs/importing.md.

namespace nvmelens {

struct LoadOptions {
    /// Reads each drive of a capture; by default, as for an inventory.
    DriveReader replay{};
    /// If set, takes a capture that is itself one of the paths, to send it commands of its own. Its drives are not
    /// read.
    std::function<void(std::unique_ptr<Host>)> take_capture{};
    /// Is called after each drive, with the bytes read and the files' size, which is 0 for a pipe.
    std::function<void(std::uint64_t done, std::uint64_t total)> progress{};
};

/// The drives at `path`, without the reports that later ones replace. What was not read is named in its warnings.
/// Throws Error, naming the file, if nothing can be read.
Snapshot load_snapshot(const std::string& path, const LoadOptions& options = {});

/// What `nvmelens inventory -o json` prints, with any further sections that the drives hold. load_snapshot() reads it.
std::string snapshot_json(const Snapshot& snapshot);

/// Reads every drive of `host`, as `nvmelens inventory` does. A drive's failures are in its report.
Snapshot read_snapshot(const Host& host, const DriveReader& reader = {});

/// A file, or a part of one, that was not read.
struct SkippedInput {
    std::string file;
    std::string reason;
    bool may_hold_health = false;  ///< so an all-clear would be incomplete; not so for prose, a SATA drive or a copy
    bool passed_over = false;      ///< it is some lines of a file that was read, in a form that is not
};

/// The warning `passed_over` or `file_skipped` for each.
std::vector<Warning> skip_warnings(const std::vector<SkippedInput>& skipped);

/// Why an all-clear would be incomplete, if any of them may hold a drive's health.
std::optional<std::string> why_incomplete(const std::vector<SkippedInput>& skipped);

/// What load_reports() found besides the drives.
struct LoadSummary {
    std::vector<SkippedInput> skipped;
    std::optional<Error> failure;    ///< if no file could be read at all
    std::string host, collected_at;  ///< of the last capture or inventory, even if it has no drives
    std::vector<BusScan> bus_scans;  ///< the latest of each host
};

using ReportSink = std::function<void(DriveReport)>;

/// The form that streams: it hands over every report, replaced or not, as it is read, and keeps none. Memory then
/// follows the largest file, or for NDJSON its longest line. Throws Error only if a path is not there.
LoadSummary load_reports(const std::vector<std::string>& paths, const ReportSink& take,
                         const LoadOptions& options = {});

/// load_reports() for a file's contents in memory.
LoadSummary parse_reports(std::string_view contents, const std::string& name, const ReportSink& take,
                          const LoadOptions& options = {});

}  // namespace nvmelens
