#include "nvmelens/fleet.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "released/absent.hpp"

namespace nvmelens {
namespace {

FleetDrive summary_of(const DriveReport& report, Verdict& verdict) {
    FleetDrive drive{.host = report.host,
                     .device = report.node.device,
                     .serial = report.serial(),
                     .model = report.model(),
                     .firmware = report.firmware(),
                     .source_file = report.source_file.value_or(""),
                     .standing = standing_of(verdict),
                     .error = report.errors.empty() ? "" : report.errors.front().error.what()};
    if (const auto gap = std::ranges::find_if(verdict.not_examined, &NotExamined::failed);
        gap != verdict.not_examined.end() && drive.error.empty()) {
        drive.error = gap->reason;
    }
    if (report.health && known_life_reported(*report.health) == true) {
        // Derive wear again: in an older inventory, `wear` may be missing or hold figures that we no longer report.
        Notes unused;
        const Wear wear = derive_wear(*report.health, {.firmware = drive.firmware}, unused);
        drive.percent_used = known(wear, &Wear::percent_used);
        drive.remaining_hours = wear.remaining_hours ? wear.remaining_hours->to_int64() : std::nullopt;
    }
    if (report.health) {
        drive.failed = failure_sign(*report.health, drive.firmware).has_value();
    }
    drive.findings.reserve(verdict.findings.size());
    for (Finding& finding : verdict.findings) {
        drive.findings.push_back({std::move(finding.id), finding.severity, std::move(finding.message)});
    }
    return drive;
}

/// The sort key for Fleet::drives. A failed drive goes before one that is only past its rated life.
auto urgency(const FleetDrive& drive) {
    const auto count = [&](Severity severity) {
        return std::ranges::count(drive.findings, severity, &FleetFinding::severity);
    };
    const bool failed_early = drive.standing == Standing::critical && drive.failed && drive.percent_used < 100U;
    return std::tuple(-static_cast<int>(drive.standing), !failed_early, -count(Severity::critical),
                      -count(Severity::warning), drive.remaining_hours.value_or(INT64_MAX),
                      -std::int64_t{drive.percent_used.value_or(0)});
}

std::vector<FleetModel> count_models(std::vector<FleetDrive>& drives) {
    std::map<std::string_view, std::map<std::string_view, std::vector<FleetDrive*>>> by_model;
    for (FleetDrive& drive : drives) {
        by_model[drive.model][drive.firmware].push_back(&drive);
    }
    const auto commoner = [](const auto& left, const auto& right) { return left.drive_count > right.drive_count; };
    std::vector<FleetModel> models;
    for (const auto& [name, by_firmware] : by_model) {
        FleetModel model{std::string(name)};
        for (const auto& [revision, running] : by_firmware) {
            const FirmwareCount count{std::string(revision), running.size()};
            model.drive_count += count.drive_count;
            model.firmware.insert(std::ranges::upper_bound(model.firmware, count, commoner), count);
        }
        FirmwareCount& first = model.firmware.front();
        first.usual = !name.empty() && !first.revision.empty() &&
                      (model.firmware.size() == 1 || commoner(first, model.firmware[1]));
        for (const auto& [revision, running] : by_firmware) {
            for (FleetDrive* const drive : running) {
                drive->usual_firmware =
                    first.usual && !revision.empty() && revision != first.revision ? first.revision : "";
            }
        }
        models.push_back(std::move(model));
    }
    std::ranges::sort(models, [](const FleetModel& left, const FleetModel& right) {
        return std::tie(right.drive_count, left.model) < std::tie(left.drive_count, right.model);
    });
    return models;
}

std::vector<WearBand> count_wear(const std::vector<FleetDrive>& drives) {
    constexpr unsigned width = 10;
    constexpr unsigned rated_life = 100;
    std::vector<WearBand> bands;
    for (unsigned from = 0; from < rated_life; from += width) {
        bands.push_back({from, from + width - 1});
    }
    bands.push_back({rated_life});
    for (const FleetDrive& drive : drives) {
        if (drive.percent_used) {
            ++bands[std::min(*drive.percent_used, rated_life) / width].drive_count;
        }
    }
    return bands;
}

std::size_t count_hosts(const std::vector<FleetDrive>& drives) {
    std::unordered_set<std::string_view> hosts;
    for (const FleetDrive& drive : drives) {
        hosts.insert(drive.host);
    }
    return hosts.size() - hosts.count("");
}

}  // namespace

void FleetSurvey::add(const DriveReport& report) {
    Verdict verdict = judge(report, policy_);
    Subjects subjects;
    for (const NotExamined& gap : verdict.not_examined) {
        if (std::ranges::find(subjects, gap.subject) == subjects.end()) {
            subjects.push_back(gap.subject);
        }
    }
    stamps_.push_back(stamp_of(report, verdict));
    entries_.push_back({summary_of(*AsEdited(report), verdict), &*gaps_.insert(std::move(subjects)).first});
}

Fleet FleetSurvey::finish(const std::vector<NotExamined>& without_reports) {
    const std::vector<std::optional<std::size_t>> successor_of = successors(stamps_);
    for (auto& [later, sentence] : superseded_alarms(std::exchange(stamps_, {}), successor_of)) {
        entries_[later].drive.findings.push_back({"superseded_alarm", Severity::info, std::move(sentence)});
    }
    std::vector<std::pair<decltype(urgency(FleetDrive())), std::size_t>> order;
    std::map<std::string, std::size_t> gaps;
    for (std::size_t index = 0; index < entries_.size(); ++index) {
        if (!successor_of[index]) {
            order.emplace_back(urgency(entries_[index].drive), index);
            for (const std::string& subject : *entries_[index].not_examined) {
                ++gaps[subject];
            }
        }
    }
    for (const NotExamined& gap : without_reports) {
        ++gaps[gap.subject];
    }
    std::ranges::sort(order);

    Fleet fleet{.replaced_count = entries_.size() - order.size()};
    fleet.drives.reserve(order.size());
    for (const auto& [rank, index] : order) {
        fleet.drives.push_back(std::move(entries_[index].drive));
    }
    entries_.clear();
    gaps_.clear();
    fleet.host_count = count_hosts(fleet.drives);
    fleet.models = count_models(fleet.drives);
    fleet.wear = count_wear(fleet.drives);
    for (const auto& [subject, count] : gaps) {
        fleet.not_examined.push_back({subject, count});
    }
    return fleet;
}

}  // namespace nvmelens
