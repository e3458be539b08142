// How fast one drive wears, and whether it is due for replacement.

#include <algorithm>
#include <array>

#include "fleet/parts.hpp"
#include "nvmelens/critical_warning.hpp"

namespace nvmelens {
namespace {

/// The time that the drive would have left at 1 % used, which is the least that it has at 0 %. Empty if its hours are
/// too few or too many for derive_wear() to extrapolate from.
std::optional<Amount> hours_left_at_one_percent(const FleetDrive& drive) {
    Notes unused;
    const Health health{.percent_used = 1, .power_on_hours = drive.power_on_hours.value_or(Amount())};
    return derive_wear(health, {}, unused).remaining_hours;
}

/// Looks at findings of any severity: a drive whose alarm is acknowledged must still be replaced.
bool has_lasting_fault(const FleetDrive& drive) {
    // Many drives raise `reliability` merely on reaching 100 % used.
    const auto is_fault = [&](const WarningExplanation& warning) {
        return warning.needs_replacement && (warning.name != "reliability" || drive.percent_used < 100U);
    };
    return std::ranges::any_of(drive.findings, [&](const FleetFinding& finding) {
        return finding.id == "drive_failed" || finding.id == "group_critical_warning" || finding.id == "spare_low" ||
               std::ranges::any_of(explain_finding_warnings(finding.id, finding.warnings), is_fault);
    });
}

std::optional<Due> when_due(const DriveReport& report, const FleetDrive& drive, std::int64_t horizon_hours) {
    if (has_lasting_fault(drive)) {
        return Due::failed;
    }
    if (drive.percent_used >= 100U ||
        std::ranges::find(drive.findings, "worn_out", &FleetFinding::id) != drive.findings.end()) {
        return Due::worn_out;
    }
    if (drive.remaining_hours && *drive.remaining_hours <= horizon_hours) {
        return Due::soon;
    }
    const bool outlasts_horizon =
        drive.remaining_hours ||
        (drive.percent_used == 0U && hours_left_at_one_percent(drive) >= Amount(static_cast<uint128>(horizon_hours)));
    // A drive whose critical warnings were not read may have failed, however little it is worn.
    return outlasts_horizon && is_known(report.health, &Health::critical_warnings) ? std::optional(Due::no)
                                                                                   : std::nullopt;
}

}  // namespace

std::string_view to_string(Due due) {
    constexpr std::array names{"failed", "worn_out", "soon", "no"};
    return names.at(static_cast<std::size_t>(due));
}

void forecast_wear(const DriveReport& report, unsigned horizon_days, FleetDrive& drive) {
    drive.due = when_due(report, drive, std::int64_t{horizon_days} * 24);
    if (drive.percent_used && drive.power_on_hours && !is_failure_mode(drive.firmware) &&
        hours_left_at_one_percent(drive)) {
        drive.percent_per_year = *drive.percent_used * 365.0 * 24 / drive.power_on_hours->to_double();
    }
}

}  // namespace nvmelens
