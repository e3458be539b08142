#pragma once

#include "cli/shared/reading.hpp"
#include "nvmelens/change_drive.hpp"

// What the commands that change a drive share.

namespace nvmelens::cli {

/// The `result` of a changing command, with the command's `own` rows.
template <class State>
Fields<Change<State>> change_fields(std::string_view name, std::initializer_list<Row<Change<State>>> own = {}) {
    using C = Change<State>;
    return {
        name,
        {
            {"changed", &C::changed, "Whether the drive is now otherwise than it was"},
            {"dry_run", &C::dry_run, "Whether --dry-run kept the commands from being sent"},
            {"would_change", [](const C& change) { return !change.commands.empty(); },
             "Whether any command was needed"},
            {"before", &C::before, "What was read before"},
            {"after", &C::after, "What was read back; null after a dry run, or if it could not be read"},
            {"commands", &C::commands, "The commands that make the change"},
            {"commands_done", [](const C& change) { return change.results.size(); }, "How many of them succeeded"},
        },
        own,
    };
}

/// The options of the command line. Throws Error (usage) on a capture without --dry-run.
ChangeOptions change_options(const Context& context);

/// Reports a drive that a change was tried on.
void add_changed_drive(Context& context, DriveReport report, Notes notes);

/// Reports a change's result.
void add_change(Context& context, const Target& target, Value result);

/// change_drive() on `target`, with its errors and warnings reported. `amend` may add to those. Empty if the change
/// did not start. The drive stays locked meanwhile, so read any input first: it may be slow to come.
template <class State>
std::optional<Change<State>> try_change(Context& context, const Target& target,
                                        const std::function<Plan<State>(Drive&)>& planner,
                                        const std::function<void(Change<State>&)>& amend = {}) {
    const ChangeOptions options = change_options(context);
    DriveReport report{.node = target.drive};
    Notes notes;
    const auto plan = [&](Drive& drive) {
        try {
            report.controller = drive.controller();
            return planner(drive);
        } catch (const Error&) {
            notes = drive.notes();
            throw;
        }
    };
    std::optional<Change<State>> change;
    try {
        Change<State>& made = change.emplace(change_drive(context.host(), target, plan, options));
        if (amend) {
            amend(made);
        }
        notes = made.notes;
        notes.errors.insert(notes.errors.begin(), made.errors.begin(), made.errors.end());
        context.outcome.answered = made.errors.empty();
    } catch (const Error& error) {
        notes.errors.insert(notes.errors.begin(), error);
    }
    add_changed_drive(context, std::move(report), std::move(notes));
    return change;
}

/// try_change() on the drive that was named, with the change as the command's result.
template <class State>
std::optional<Change<State>> carry_out(Context& context,
                                       const std::function<Plan<State>(Drive&, const Target&)>& planner,
                                       const std::function<void(Change<State>&)>& amend = {}) {
    change_options(context);
    const Target target = context.target();
    const auto change = try_change<State>(context, target, [&](Drive& drive) { return planner(drive, target); }, amend);
    if (change) {
        add_change(context, target, to_value(*change));
    }
    return change;
}

/// The line that says whether anything changed, and after a dry run the exact commands.
void draw_verdict(View envelope, Screen& screen);

/// Draws rows of a name, a value before and a value after. A dry run has no last column.
void draw_before_and_after(View envelope, Screen& screen, std::vector<std::vector<Cell>> rows);

/// The verdict, and each field before and after.
void draw_change(View envelope, Screen& screen);

}  // namespace nvmelens::cli
