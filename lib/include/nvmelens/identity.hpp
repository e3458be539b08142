#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/verdict.hpp"

// When two reports are of one drive, and which of them counts.

namespace nvmelens {

/// False for a serial that cannot tell drives apart: missing, masked, anonymized, a placeholder, or the model's name.
bool has_real_serial(std::string_view serial, std::string_view model);

/// Whether host, model and serial agree, and the serial is a real one. Two unknown hosts agree.
bool same_drive(const DriveReport& left, const DriveReport& right);

/// "nvme0" for "/dev/nvme0", "/dev/nvme0n1p2" and "/dev/ng0n1". Empty for anything else.
std::string controller_name(std::string_view device);

/// What current_reports() needs of a report, for callers that cannot keep thousands whole.
struct ReportStamp {
    std::string drive;  ///< equal for the reports that same_drive() joins; empty if it joins none
    std::string node;
    std::string collected_at;
    std::optional<double> power_on_hours;
    unsigned percent_used = 0;
    bool host_known = false;
    bool tells_health = false;  ///< it has the critical warnings, the life used and the media errors
    bool troubled = false;      ///< it has an alarm
    /// Those of the SMART log that only grow, but for the hours; negative if not known.
    std::array<double, 6> counters{-1, -1, -1, -1, -1, -1};
    std::uint64_t subjects = 0;  ///< a bit for each that a later report must have examined too
    std::uint64_t examined = 0;  ///< the same bits, for all that it examined
    std::string alarms{};        ///< the ids of its warning and critical findings, between spaces
};

ReportStamp stamp_of(const DriveReport& report);

/// The same for a caller that has judged the report.
ReportStamp stamp_of(const DriveReport& report, const Verdict& verdict);

/// For each report, the position of the one that replaces it, if any does. That one is of the same drive and later by
/// the clock, its counters could have followed from this one's, and it examined what this one says of the drive's
/// health. A second copy of a report is replaced too. Otherwise both count, so that no doubt hides an alarm.
std::vector<std::optional<std::size_t>> successors(std::span<const ReportStamp> stamps);

/// For each report, whether it counts: it has none of successors().
std::vector<bool> current_reports(std::span<const ReportStamp> stamps);

/// For each report that has replaced others, a sentence that names the alarms which they had and it has not.
std::map<std::size_t, std::string> superseded_alarms(std::span<const ReportStamp> stamps,
                                                     std::span<const std::optional<std::size_t>> successor_of);

/// Erases the reports that do not count. Their successors get the warning superseded_alarm, which judge() makes a
/// finding.
void keep_current(std::vector<DriveReport>& reports);

}  // namespace nvmelens
