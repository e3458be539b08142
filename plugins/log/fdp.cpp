#include "cli/shared/reading.hpp"

namespace nvmelens::cli {
namespace {

void draw_fdp(Screen& screen, View groups, std::size_t indent) {
    ValueGrid grid({"endurance_group", "enabled", "reclaim_unit_bytes", "reclaim_unit_handles", "host_written_bytes",
                    "media_written_bytes", "media_erased_bytes", "write_amplification"},
                   indent);
    grid.expendable = {"ERASED", "HANDLES"};
    bool counts = false;
    for (const View group : groups.items()) {
        grid.add({group});
        counts |= group["enabled"].is_true();
    }
    screen.add(grid);
    if (counts || grid.rows.empty()) {
        screen.text(counts ? "The counts start when FDP was last configured." : "no namespace names an endurance group",
                    indent, Style::dim);
    }
}

void run_log_fdp(Context& context) {
    read_drives(context, request_for(Section::fdp),
                [](const Command& command) { return matches(command, opcode::get_log, fdp_statistics_log); });
}

}  // namespace

SectionSpec fdp_section() {
    return {
        .section = Section::fdp,
        .title = "Flexible Data Placement",
        .draw = draw_fdp,
    };
}

CommandSpec log_fdp_command() {
    return {
        .name = "log fdp",
        .summary = "Show Flexible Data Placement: its reclaim unit and exact write amplification",
        .description =
            "It reads Feature 1Dh for each endurance group, and where FDP is on, logs 20h and 22h. The counts start "
            "when FDP was last configured, so they need not match those of `wear`.",
        .examples = {{"nvme0", "Show one drive's groups"}},
        .run = run_log_fdp,
        .draw = [](View envelope,
                   Screen& screen) { draw_each_drive(envelope, screen, "fdp", draw_fdp, "Flexible Data Placement"); },
    };
}

}  // namespace nvmelens::cli
