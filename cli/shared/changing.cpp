#include "cli/shared/changing.hpp"

namespace nvmelens {
using namespace cli;

template <>
const Fields<Command>& fields_of() {
    const auto payload = [](const Command& command) {
        return command.payload.empty() ? std::nullopt : std::optional(command.payload);
    };
    static const Fields<Command> table{
        "command",
        {
            {"name", command_name, "What the command is"},
            {"opcode", &Command::opcode, "Admin opcode"},
            {"nsid", &Command::nsid, "NSID; in a dry run, 0 where it will be that of the new namespace"},
            {"cdw10", &Command::cdw10, "Command dword 10"},
            {"cdw11", &Command::cdw11, "Command dword 11"},
            {"cdw12", &Command::cdw12, "Command dword 12"},
            {"cdw13", &Command::cdw13, "Command dword 13"},
            {"cdw14", &Command::cdw14, "Command dword 14"},
            {"cdw15", &Command::cdw15, "Command dword 15"},
            {"data_hex", payload, "The buffer that goes with it"},
            {"dwords", command_dwords, "All of the above on one line, as -v traces it"},
        },
    };
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {

ChangeOptions change_options(const Context& context) {
    const bool dry_run = context.arguments.has(common_options().dry_run);
    if (!dry_run && context.reads_capture()) {
        throw Error(ErrorKind::usage, "a capture cannot be changed; add --dry-run, or run this on the drive itself");
    }
    return {.dry_run = dry_run, .wait = context.deadline()};
}

void add_changed_drive(Context& context, DriveReport report, Notes notes) {
    notes = unsaid(std::move(notes), {});
    report.host = context.outcome.host;
    report.warnings = std::exchange(notes.warnings, {});
    context.outcome.add(notes, short_name(report.node.device));
    add_reports(context, {std::move(report)}, {});
}

void add_change(Context& context, const Target& target, Value result) {
    Outcome& outcome = context.outcome;
    const std::string name = short_name(target.drive.device);
    outcome.result = std::move(result);
    if (const std::int64_t done = View(outcome.result)["commands_done"].count(); done > 0) {
        outcome.change_made = outcome.answered
                                  ? name + ": the change was made"
                                  : fmt::format("{}: the drive accepted {} of the change's {} commands", name, done,
                                                View(outcome.result)["commands"].items().size());
    }
}

void draw_verdict(View envelope, Screen& screen) {
    const View result = envelope["result"];
    const bool dry_run = result["dry_run"].is_true();
    Cell verdict{"unchanged", Style::bold};
    if (!result["would_change"].is_true()) {
        verdict.text = "already as asked, so nothing was sent";
    } else if (dry_run) {
        verdict.text = "dry run, so nothing was sent; it would send";
    } else if (result["changed"].is_true()) {
        verdict =
            envelope["errors"].items().empty() ? Cell{"changed", Style::good} : Cell{"partly changed", Style::bad};
    }
    screen.line({{short_name(envelope["drives"].items().at(0)["device"].text()) + ": ", Style::bold}, verdict});
    for (const View command : dry_run ? result["commands"].items() : std::vector<View>()) {
        screen.text(command["name"].text(), 2);
        screen.text(command["dwords"].text(), 4);
        if (!command["data_hex"].null()) {
            draw_hex(screen, command["data_hex"], 4);
        }
    }
}

void draw_before_and_after(View envelope, Screen& screen, std::vector<std::vector<Cell>> rows) {
    Grid grid{.indent = 2, .headings = {"", "BEFORE", "AFTER"}, .rows = std::move(rows)};
    if (envelope["result.dry_run"].is_true()) {
        grid.headings = {"", "NOW"};
        for (std::vector<Cell>& row : grid.rows) {
            row.pop_back();
        }
    }
    screen.gap();
    screen.add(grid);
}

void draw_change(View envelope, Screen& screen) {
    draw_verdict(envelope, screen);
    const View result = envelope["result"];
    const auto brief = [](View value) {
        const bool is_data = !value.null() && value.field()->key.ends_with("_hex");
        return Cell{is_data ? fmt::format("{} bytes", value.text().size() / 2) : shown(value)};
    };
    std::vector<std::vector<Cell>> rows;
    for (const Member& member : result["before"].members()) {
        const View after = result["after"][member.field->key];
        if (!View(member).null() || !after.null()) {
            rows.push_back({{caption(*member.field)}, brief(View(member)), brief(after)});
        }
    }
    draw_before_and_after(envelope, screen, std::move(rows));
}

}  // namespace nvmelens::cli
