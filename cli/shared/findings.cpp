#include "cli/shared/findings.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "cli/render/grid.hpp"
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
            {"critical_warnings", &Finding::warnings,
             "For critical_warning and group_critical_warning: the warnings' names"},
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

/// Shortens paths, but never so far that two become the same.
class PathShortener {
public:
    explicit PathShortener(std::set<std::string> paths) : paths_(std::move(paths)) {
        for (const std::string_view path : paths_) {
            for (std::size_t slash = path.find('/'); slash != std::string::npos; slash = path.find('/', slash + 1)) {
                ++endings_[path.substr(slash)];
            }
        }
    }

    /// Drops leading folders until `path` fits in `room` bytes, or no more can go.
    [[nodiscard]] std::string shortened(const std::string& path, std::size_t room) const {
        const std::string dots = "...";
        std::string shortest = path;
        for (std::size_t slash = path.find('/', dots.size() + 1);
             shortest.size() > room && slash != std::string::npos && endings_.at(path.substr(slash)) == 1;
             slash = path.find('/', slash + 1)) {
            shortest = dots + path.substr(slash);
        }
        return shortest;
    }

private:
    std::set<std::string> paths_;
    std::map<std::string_view, std::size_t> endings_;  ///< how many of the paths end so
};

}  // namespace

bool draw_with_short_paths(Grid grid, std::size_t column, const std::vector<std::string>& others, Screen& screen) {
    bool shortened = false;
    if (!fits_whole(grid, screen)) {
        const std::vector<std::vector<Cell>> whole = grid.rows;
        std::set<std::string> paths(others.begin(), others.end());
        for (const std::vector<Cell>& row : whole) {
            paths.insert(row.at(column).text);
        }
        const PathShortener shortener(std::move(paths));
        for (std::size_t share = 2; share <= 5 && !fits_whole(grid, screen); ++share) {
            for (std::size_t row = 0; row < whole.size(); ++row) {
                std::string& shown = grid.rows[row][column].text;
                shown = shortener.shortened(whole[row][column].text, screen.width() / share);
                shortened |= shown != whole[row][column].text;
            }
        }
    }
    screen.add(std::move(grid));
    return shortened;
}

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
        for (const AlarmWords& words : alarm_words(finding)) {
            if (severity != "info" && explained.insert(words.key).second) {
                actions.rows.push_back({{words.key}, {words.action}});
            }
        }
    }
    draw_with_short_paths(std::move(grid), 1, {}, screen);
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
