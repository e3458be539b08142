#include <algorithm>

#include "cli/shared/findings.hpp"
#include "cli/shared/options.hpp"

namespace nvmelens::cli {
namespace {

void run_align_audit(Context& context) {
    const DriveReader reader = section_reader({{Section::namespaces}}, {.nsids = chosen_nsids(context.arguments)});
    std::vector<DriveReport> reports = visit_targets(context, reader, Layout::added);
    std::vector<Finding> findings;
    for (const DriveReport& report : reports) {
        std::vector<Finding> found = audit_layout(report);
        name_drive(found, report);
        std::ranges::move(found, std::back_inserter(findings));
    }
    add_findings(context, std::move(reports), findings, to_value(FindingList{findings}));
}

}  // namespace

CommandSpec align_audit_command() {
    return {
        .name = "align audit",
        .summary = "Find the partitions and volumes that are misaligned",
        .description =
            "It follows partitions, device-mapper and md up from each namespace, and compares where their data "
            "starts with the write alignment. It only reads, and says what it could not examine.",
        .options = {shared().nsid},
        .formats = text_formats(),
        .examples = {{"--demo", "Audit every drive"}},
        .finds = true,
        .results = shapes<FindingList>,
        .run = run_align_audit,
        .draw = [](View envelope,
                   Screen& screen) { draw_findings(envelope, screen, "Nothing that was examined is misaligned."); },
    };
}

}  // namespace nvmelens::cli
