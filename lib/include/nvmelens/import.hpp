#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/report.hpp"

// The output of smartctl and nvme-cli, as ordinary reports.

namespace nvmelens {

/// The limit on command outputs in one text, and on entries in any list of a report.
inline constexpr std::size_t max_reports_per_file = 100'000;

struct ImportHandlers {
    /// Called for each drive. DriveReport::absent lists the fields that the text lacks.
    std::function<void(DriveReport)> drive;
    /// Optional. Called with the reason for each smartctl report that is skipped: not of an NVMe drive, or a failure.
    std::function<void(const std::string& reason)> passed_over;
    /// Optional. Sees each JSON document before the importer does, and returns true if it handled the document.
    std::function<bool(const std::string& document)> claim_json;
};

/// Imports the text and JSON output of smartctl and of nvme-cli 1 to 3. Pass a file through to_utf8() first. `text` may
/// hold several drives, among prompts, quoting and prose. Outputs about the same drive are merged into one report.
/// Throws Error (usage) if the text exceeds a limit.
void import_reports(std::string_view text, const std::string& source_file, const ImportHandlers& handlers);

/// Converts an ISO 8601 time with any UTC offset to the form of DriveReport::collected_at. Empty if it is invalid.
std::string utc_time(std::string_view text);

}  // namespace nvmelens
