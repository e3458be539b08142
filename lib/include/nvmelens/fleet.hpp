#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "nvmelens/identity.hpp"
#include "nvmelens/verdict.hpp"

// A summary of many drives' reports.

namespace nvmelens {

/// A Finding without the fields that identify its drive.
struct FleetFinding {
    std::string id;
    Severity severity = Severity::info;
    std::string message;
};

/// The summary of one drive's report. Unknown strings are empty.
struct FleetDrive {
    std::string host, device, serial, model, firmware, source_file;
    Standing standing = Standing::unknown;
    bool failed = false;  ///< see Wear::failure
    std::optional<unsigned> percent_used;
    std::optional<std::int64_t> remaining_hours;
    std::string usual_firmware;          ///< the model's usual firmware, set only if this drive runs another
    std::string error;                   ///< the first thing that could not be read from the drive
    std::vector<FleetFinding> findings;  ///< worst first
};

struct FirmwareCount {
    std::string revision;
    std::size_t drive_count = 0;
    bool usual = false;  ///< more of the model's drives run this revision than any other
};

struct FleetModel {
    std::string model;
    std::size_t drive_count = 0;
    std::vector<FirmwareCount> firmware;  ///< the commonest first
};

struct WearBand {
    unsigned from_percent = 0;
    std::optional<unsigned> to_percent;  ///< inclusive; empty for the last band
    std::size_t drive_count = 0;
};

/// A subject that was not examined, and on how many drives.
struct FleetGap {
    std::string subject;
    std::size_t drive_count = 0;
};

struct Fleet {
    std::vector<FleetDrive> drives;  ///< worst first, and then those that wear out soonest
    std::size_t host_count = 0;      ///< distinct hosts, not counting unknown ones
    std::size_t replaced_count = 0;  ///< superseded reports: see current_reports()
    std::vector<FleetModel> models;  ///< the commonest first
    std::vector<WearBand> wear;      ///< counts only the drives that report their wear
    std::vector<FleetGap> not_examined;
};

/// Judges reports as they come, and keeps under a kilobyte of each.
class FleetSurvey {
public:
    explicit FleetSurvey(CheckPolicy policy = {}) : policy_(std::move(policy)) {}

    void add(const DriveReport& report);
    /// Returns the summary and empties the survey. `without_reports` lists drives that have no report, as under vfio.
    Fleet finish(const std::vector<NotExamined>& without_reports = {});

private:
    using Subjects = std::vector<std::string>;
    struct Entry {
        FleetDrive drive;
        const Subjects* not_examined;
    };

    CheckPolicy policy_;
    std::deque<Entry> entries_;
    std::vector<ReportStamp> stamps_;
    std::set<Subjects> gaps_;  ///< each distinct set is stored once, as most drives have the same
};

}  // namespace nvmelens
