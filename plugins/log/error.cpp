#include <algorithm>
#include <map>

#include "cli/shared/reading.hpp"

namespace nvmelens::cli {
namespace {

void draw_trouble(Screen& screen, const std::vector<View>& entries, std::size_t indent) {
    std::vector<std::string_view> columns{"number", "kind", "nsid", "lba", "nvme_status", "message"};
    if (std::ranges::any_of(entries,
                            [&](View entry) { return !same(entry["controller"], entries[0]["controller"]); })) {
        columns.insert(columns.begin(), "controller");
    }
    ValueGrid grid(columns, indent);
    for (const View entry : entries) {
        grid.add({entry});
    }
    screen.add(grid);
}

/// Draws one row per status, since a tool that polls with an unsupported command fills the log with identical entries.
void draw_rejections(Screen& screen, const std::vector<View>& entries, std::size_t indent) {
    std::map<std::optional<std::int64_t>, std::vector<View>> by_status;
    for (const View entry : entries) {
        by_status[entry["nvme_status"].integer()].push_back(entry);
    }
    Grid grid{.indent = indent, .headings = {"ENTRIES", "NEWEST", "STATUS", "MESSAGE"}};
    for (const auto& [status, alike] : by_status) {
        grid.rows.push_back({{std::to_string(alike.size()), Style::plain, true},
                             cell(alike[0]["number"]),
                             cell(alike[0]["nvme_status"]),
                             cell(alike[0]["message"])});
    }
    screen.add(grid);
}

void draw_error_log(Screen& screen, View log, std::size_t indent) {
    std::vector<View> trouble;
    std::vector<View> rejected;
    for (const View entry : log.items()) {
        (entry["kind"].text() == to_string(StatusKind::command) ? rejected : trouble).push_back(entry);
    }
    if (trouble.empty()) {
        screen.text(rejected.empty() ? "The log is empty; a reset or a power cycle may empty it."
                                     : "No media or other errors are in the log.",
                    indent);
    }
    draw_trouble(screen, trouble, indent);
    if (!rejected.empty()) {
        screen.text("Rejected commands, which are no sign of ill health:", indent, Style::dim);
        draw_rejections(screen, rejected, indent);
    }
}

}  // namespace

SectionSpec error_log_section() {
    return {
        .section = Section::error_log,
        .title = "Error log",
        .draw = draw_error_log,
        .page = PageKind{"error-log", 64, true, shape_of<std::vector<ErrorEntry>>,
                         [](SavedPage& page) { return to_value(decode_error_log(page.bytes)); }, draw_error_log,
                         "Get Log Page 01h"},
    };
}

CommandSpec log_error_command() {
    return {
        .name = "log error",
        .alias = "error-log",
        .summary = "Show the error log, with rejected commands told apart from real trouble",
        .description =
            "Media and other errors are listed one by one. Rejected commands, which any tool can cause, are counted by "
            "status; JSON has every entry.",
        .examples = {{"--demo", "Show what each drive has logged"}},
        .run =
            [](Context& context) {
                read_drives(context, request_for(Section::error_log),
                            pages_of(opcode::get_log, log_id::error_information));
            },
        .draw = [](View envelope,
                   Screen& screen) { draw_each_drive(envelope, screen, "error_log", draw_error_log, "an error log"); },
    };
}

}  // namespace nvmelens::cli
