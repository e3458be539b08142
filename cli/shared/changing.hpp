#pragma once

#include "cli/shared/reading.hpp"
#include "nvmelens/change.hpp"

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

/// with_drive() under the drive's ChangeLock, unless --dry-run; so read any input first, as it may be slow to come.
/// Throws Error (usage) on a capture without --dry-run.
void with_drive_to_change(Context& context, const std::function<void(Drive&, const Target&)>& work);

/// Reports a change's result and errors.
void add_change(Context& context, const Drive& drive, Value result, const std::vector<Error>& errors);

/// Applies the plan, unless --dry-run, and reports what came of it.
template <class State>
Change<State> carry_out(Context& context, Drive& drive, const Plan<State>& plan) {
    Change<State> change = apply(drive, plan, context.arguments.has(common_options().dry_run));
    add_change(context, drive, to_value(change), change.errors);
    return change;
}

/// The line that says whether anything changed, and after a dry run the exact commands.
void draw_verdict(View envelope, Screen& screen);

/// Draws rows of a name, a value before and a value after. A dry run has no last column.
void draw_before_and_after(View envelope, Screen& screen, std::vector<std::vector<Cell>> rows);

/// The verdict, and each field before and after.
void draw_change(View envelope, Screen& screen);

}  // namespace nvmelens::cli
