#include "cli/shared/reading.hpp"

namespace nvmelens::cli {
namespace {

void draw_health_line(Screen& screen, View health, std::size_t indent) {
    ValueGrid grid({"percent_used", "available_spare_percent", "temperature_c", "power_on_hours", "media_errors",
                    "critical_warnings"},
                   indent);
    grid.add({health});
    screen.add(grid);
}

void run_log_smart(Context& context) {
    read_drives(context, request_for(Section::health), pages_of(opcode::get_log, log_id::smart),
                {.one_controller = !context.arguments.operands.empty()});
}

}  // namespace

SectionSpec health_section() {
    return {
        .section = Section::health,
        .title = "Health",
        .draw = draw_health_line,
        .page = PageKind{"smart-log", 512, false, shape_of<Health>,
                         [](SavedPage& page) { return to_value(decode_health(page.bytes)); }, draw_object,
                         "Get Log Page 02h"},
    };
}

CommandSpec log_smart_command() {
    return {
        .name = "log smart",
        .alias = "smart-log",
        .summary = "Show the SMART log, in bytes and degrees Celsius",
        .description =
            "With a device named, this is its controller's log, which covers every namespace. Otherwise a drive with "
            "several controllers shows the worst of their logs, as `check` and `inventory` do.",
        .examples = {{"nvme0 --demo", "Show one drive's health"}},
        .run = run_log_smart,
        .draw = [](View envelope,
                   Screen& screen) { draw_each_drive(envelope, screen, "health", draw_object, "a SMART log"); },
    };
}

}  // namespace nvmelens::cli
