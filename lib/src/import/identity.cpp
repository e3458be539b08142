#include "nvmelens/identity.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <unordered_map>

#include "import/lines.hpp"
#include "nvmelens/findings.hpp"
#include "released/absent.hpp"

namespace nvmelens {
namespace {

using Group = std::vector<const ReportStamp*>;

/// What people put in the place of a serial, and what emulators, hypervisors and careless firmware give to all drives.
bool is_placeholder(const std::string& name) {
    constexpr std::array whole{"na", "none", "null", "sn", "serial", "serialno", "serialnumber", "vb123456789"};
    constexpr std::array parts{"xxx",      "redact",   "removed",    "hidden",      "masked",  "censored",
                               "snip",     "private",  "omitted",    "deleted",     "unknown", "notavailable",
                               "deadbeef", "nvmecard", "vmwarenvme", "000000000000"};
    constexpr std::array<std::string_view, 3> counting{"0123456789abcdef0123", "123456789abcdef0123",
                                                       "12345678901234567890"};
    return name.starts_with("anon") || std::ranges::find(whole, name) != whole.end() ||
           std::ranges::any_of(parts, [&](const char* part) { return name.find(part) != std::string::npos; }) ||
           (name.size() >= 6 &&
            std::ranges::any_of(counting, [&](std::string_view run) { return run.starts_with(name); }));
}

/// Whether two nodes answered with this serial at one time.
bool has_twins(const Group& group) {
    std::unordered_map<std::string_view, std::string_view> node_at;
    return std::ranges::any_of(group, [&](const ReportStamp* stamp) {
        return !stamp->collected_at.empty() && !stamp->node.empty() &&
               node_at.emplace(stamp->collected_at, stamp->node).first->second != stamp->node;
    });
}

/// Oldest first. Where the age cannot be told, the worse report counts as the newer.
void sort_by_age(Group& group) {
    const bool timed =
        std::ranges::none_of(group, [](const ReportStamp* stamp) { return stamp->collected_at.empty(); });
    std::ranges::sort(group, {}, [&](const ReportStamp* stamp) {
        return std::tuple(timed ? std::string_view(stamp->collected_at) : std::string_view(), stamp->power_on_hours,
                          stamp->troubled, stamp->percent_used, stamp);
    });
}

Group current_of(Group group) {
    sort_by_age(group);
    const ReportStamp* const newest = group.back();
    Group current{newest};
    std::ranges::reverse(group);
    const auto telling = std::ranges::find_if(group, &ReportStamp::tells_health);
    if (telling != group.end() && *telling != newest && (!newest->troubled || (*telling)->troubled)) {
        current.resize(newest->troubled ? 1 : 0);
        current.push_back(*telling);
    }
    std::optional<double> hours = current.back()->power_on_hours;
    for (const ReportStamp* const older : group) {
        // Hours do not run backwards, and without hours or a time a report is not known to be older.
        const bool other_drive = !newest->host_known && hours && older->power_on_hours > hours;
        const bool undated = !older->power_on_hours && (older->collected_at.empty() || newest->collected_at.empty());
        if (other_drive || (undated && older->troubled && !newest->troubled)) {
            current.push_back(older);
            hours = std::max(hours, older->power_on_hours);
        }
    }
    return current;
}

}  // namespace

bool has_real_serial(std::string_view serial, std::string_view model) {
    const std::string name = pasted::name_of(serial);
    const bool masked = serial.find_first_of("*#?<[") != std::string_view::npos ||
                        serial.find("..") != std::string_view::npos || serial.find("--") != std::string_view::npos ||
                        serial.find('\xe2') != std::string_view::npos;  // starts an ellipsis, a bullet or a block
    const bool one_character = name.size() > 1 && name.find_first_not_of(name[0]) == std::string::npos;
    return !name.empty() && name != "0" && !masked && !one_character && !is_placeholder(name) &&
           name != pasted::name_of(model);
}

bool same_drive(const DriveReport& left, const DriveReport& right) {
    return left.host == right.host && left.model() == right.model() && left.serial() == right.serial() &&
           has_real_serial(left.serial(), left.model());
}

std::string controller_name(std::string_view device) {
    for (const std::string_view start : {"/dev/nvme", "/dev/ng"}) {
        if (device.starts_with(start)) {
            device.remove_prefix(start.size());
            const std::string_view number = device.substr(0, device.find_first_not_of("0123456789"));
            return number.empty() ? "" : "nvme" + std::string(number);
        }
    }
    return {};
}

ReportStamp stamp_of(const DriveReport& report) {
    const AsEdited edited(report);
    ReportStamp stamp{.node = controller_name(report.node.device),
                      .collected_at = report.collected_at,
                      .host_known = !report.host.empty()};
    if (has_real_serial(report.serial(), report.model())) {
        stamp.drive = report.host + '\0' + report.model() + '\0' + report.serial();
    }
    if (const std::optional<Health>& health = (*edited).health) {
        if (const std::optional<Amount> hours = known(health, &Health::power_on_hours)) {
            stamp.power_on_hours = hours->to_double();
        }
        stamp.percent_used = known(health, &Health::percent_used).value_or(0);
        stamp.tells_health = is_known(health, &Health::critical_warnings) && is_known(health, &Health::percent_used) &&
                             is_known(health, &Health::media_errors);
        stamp.troubled = !health->critical_warnings.empty() || known(health, &Health::media_errors) > Amount();
    } else {
        stamp.troubled =
            !report.errors.empty() || std::ranges::count(report.warnings, "health_not_read", &Warning::id) > 0;
    }
    // An older report stands in for one that is not whole, and must not hide what that one does show.
    if (!stamp.tells_health && !stamp.troubled) {
        stamp.troubled = worst_severity(check_report(report)) != Severity::info;
    }
    return stamp;
}

std::vector<bool> current_reports(std::span<const ReportStamp> stamps) {
    std::vector<bool> counts(stamps.size());
    const auto count = [&](const ReportStamp* stamp) {
        counts[static_cast<std::size_t>(stamp - stamps.data())] = true;
    };
    std::unordered_map<std::string_view, Group> by_drive;
    for (const ReportStamp& stamp : stamps) {
        if (stamp.drive.empty()) {
            count(&stamp);
        } else {
            by_drive[stamp.drive].push_back(&stamp);
        }
    }
    for (const auto& [drive, group] : by_drive) {
        const bool twins = has_twins(group);
        std::map<std::string_view, Group> by_node;
        for (const ReportStamp* const stamp : group) {
            by_node[twins ? std::string_view(stamp->node) : std::string_view()].push_back(stamp);
        }
        for (const auto& [node, reports] : by_node) {
            std::ranges::for_each(current_of(reports), count);
        }
    }
    return counts;
}

void keep_current(std::vector<DriveReport>& reports) {
    std::vector<ReportStamp> stamps(reports.size());
    std::ranges::transform(reports, stamps.begin(), stamp_of);
    const std::vector<bool> counts = current_reports(stamps);
    std::erase_if(reports, [&](const DriveReport& report) {
        return !counts[static_cast<std::size_t>(&report - reports.data())];
    });
}

}  // namespace nvmelens
