#include "cli/shared/findings.hpp"

#include <algorithm>

#include "cli/shared/verdict.hpp"
#include "nvmelens/verdict.hpp"

namespace nvmelens {
using namespace cli;

template <>
const Fields<Finding>& fields_of() {
    static const Fields<Finding> table{
        "finding",
        {
            {"id", &Finding::id, "Stable name of the kind of finding"},
            {"severity", &Finding::severity, "info, warning or critical; the last two give exit 1"},
            {"device", &Finding::device, "The controller, partition or volume"},
            {"message", &Finding::message, "What was found"},
            {"serial", &Finding::serial, "The drive's serial number"},
            {"model", &Finding::model, "The drive's model"},
            {"host", &Finding::host, "The machine that has the drive"},
            {"source_file", &Finding::source_file, "The file that an imported drive came from"},
            {"suggested_start_bytes", &Finding::suggested_start_bytes, Unit::io_bytes,
             "For partition_misaligned: the next start that is aligned"},
        },
    };
    return table;
}

template <>
const Fields<FindingList>& fields_of() {
    static const Fields<FindingList> table{"finding_list", {{"findings", &FindingList::findings, "What was found"}}};
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

/// Names the drive. An imported one may be named after its file; many files share a name, so give the whole path.
std::string place_of(View finding) {
    const std::string file = finding["source_file"].text();
    const std::string device = finding["device"].text();
    return !device.empty() && file.ends_with("/" + device) ? file : short_name(device);
}

}  // namespace

void add_findings(Context& context, std::vector<DriveReport> reports, const std::vector<Finding>& findings,
                  Value result) {
    add_reports(context, std::move(reports), {});
    Outcome& outcome = context.outcome;
    outcome.found = raises_alarm(findings);
    // "Nothing found" must never be said of drives that could not be read.
    const bool hangs = std::ranges::find(findings, "drive_silent", &Finding::id) != findings.end();
    if (outcome.answered || outcome.found || hangs || outcome.drive_errors.empty()) {
        outcome.result = std::move(result);
    }
}

bool draw_findings(View envelope, Screen& screen) {
    Grid grid{.headings = {"SEVERITY", "DEVICE", "FINDING", "DETAIL"}};
    Grid actions{.indent = 2};
    std::set<std::string> explained;
    for (const View finding : envelope["result.findings"].items()) {
        const std::string id = finding["id"].text();
        const std::string severity = finding["severity"].text();
        grid.rows.push_back(
            {{severity, state_style(severity)}, {place_of(finding)}, {id}, {finding["message"].text()}});
        if (severity != "info" && explained.insert(id).second) {
            actions.rows.push_back(
                {{id}, {std::string(std::ranges::find(finding_kinds(), id, &FindingKind::id)->action)}});
        }
    }
    screen.add(grid);
    if (!actions.rows.empty()) {
        screen.heading("What to do");
        screen.add(actions);
    }
    return !actions.rows.empty();
}

void draw_findings(View envelope, Screen& screen, std::string_view otherwise) {
    if (!draw_findings(envelope, screen)) {
        screen.gap();
        screen.text(otherwise, 0, Style::good);
    }
}

void draw_named_drives(View envelope, Screen& screen) {
    Grid grid{.indent = 2};
    std::set<std::string> named;
    for (const View finding : envelope["result.findings"].items()) {
        std::string name = fmt::format("{}, serial {}", shown(finding["model"]), shown(finding["serial"]));
        name += finding["host"].null() ? "" : ", on " + finding["host"].text();
        if ((!finding["model"].null() || !finding["serial"].null()) && named.insert(place_of(finding) + name).second) {
            grid.rows.push_back({{place_of(finding)}, {name}});
        }
    }
    if (!grid.rows.empty()) {
        screen.heading("Drives");
        screen.add(grid);
    }
}

}  // namespace nvmelens::cli
