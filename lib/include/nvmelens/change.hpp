#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "nvmelens/drive.hpp"

// The steps of a change: plan, which only reads, and then apply. change_drive() takes them under the drive's lock.

namespace nvmelens {

/// Completion dword 0 of each command that has succeeded so far.
using Results = std::vector<std::uint32_t>;

/// A request that has passed its checks against the drive. `State` is the part of the drive that it is about.
template <class State>
struct Plan {
    State before;
    std::vector<Command> commands;  ///< none if the drive is already as asked
    /// If set, completes a command that depends on an earlier one's result.
    std::function<void(Command&, const Results&)> prepare;
    /// Not set if the state cannot be read.
    std::function<State(Drive&, const Results&)> read_back;
    /// If set, throws Error (device) unless the state is as asked.
    std::function<void(const State&)> verify;
    std::optional<State> planned;  ///< set where the plan chose something that the request left open
};

template <class State>
struct Change {
    State before;
    std::optional<State> after{};   ///< empty after a dry run, or if it could not be read
    std::vector<Command> commands;  ///< as planned or, where they were sent, as sent
    Results results{};
    bool dry_run = false;
    bool changed = false;  ///< the state differs, or a command succeeded and the state could not be read
    /// Why it stopped, or what the drive did not keep. The other members still tell what was done.
    std::vector<Error> errors{};
    std::optional<State> planned;  ///< as in the plan
    Notes notes{};                 ///< what the drive's visit noted; filled by change_drive()
};

/// Sends the plan's commands up to the first failure, and reads the state back. Never throws Error.
/// It takes no lock: use change_drive(), or a Drive from Host::open_to_change().
template <class State>
Change<State> apply(Drive& drive, const Plan<State>& plan, bool dry_run = false) {
    Change<State> change{.before = plan.before, .commands = plan.commands, .dry_run = dry_run, .planned = plan.planned};
    if (dry_run || plan.commands.empty()) {
        change.after = dry_run ? std::nullopt : std::optional(plan.before);
        return change;
    }
    try {
        for (Command& command : change.commands) {
            if (plan.prepare) {
                plan.prepare(command, change.results);
            }
            change.results.push_back(drive.change(command).result);
        }
    } catch (const Error& error) {
        change.errors.push_back(error);
    }
    change.changed = !change.results.empty();
    if (!plan.read_back) {
        return change;
    }
    try {
        const State& after = change.after.emplace(plan.read_back(drive, change.results));
        change.changed = after != change.before;
        if (plan.verify && change.errors.empty()) {
            plan.verify(after);
        }
    } catch (const Error& error) {
        change.errors.push_back(error);
    }
    return change;
}

}  // namespace nvmelens
