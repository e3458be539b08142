// The interface of release 0.1.0, on top of today's.

#include "nvmelens/report.hpp"

namespace nvmelens {

DriveReport read_report(Drive& drive, const ReadRequest& request) {
    DriveReport report = read_sections(drive, {request.sections, request.required, request.needs},
                                       {request.nsids, request.endurance_group, request.recovery_set,
                                        request.recovery_select, request.performance, request.uuid, request.probe_ocp});
    if (request.then) {
        request.then(drive, report);
    }
    if (request.keep_exchanges) {
        keep_exchanges(drive, report);
    }
    return report;
}

std::vector<DriveReport> read_reports(const Host& host, const std::vector<Target>& targets,
                                      const ReadRequest& request) {
    return visit_drives(host, request.layout ? with_layout(host, targets) : targets,
                        [&](Drive& drive, const Target& target) {
                            ReadRequest narrowed = request;
                            if (narrowed.nsids.empty()) {
                                narrowed.nsids = target.nsids;
                            }
                            return read_report(drive, narrowed);
                        });
}

}  // namespace nvmelens
