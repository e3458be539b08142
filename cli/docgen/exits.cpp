#include <algorithm>

#include "cli/docgen/docgen.hpp"

namespace nvmelens::cli {
namespace {

/// What the codes mean for any command of this kind.
std::vector<ExitMeaning> usual_exits(Access access) {
    constexpr std::string_view bad_reading =
        "Bad usage or value, a device that is missing, ambiguous or not NVMe, or a bad input file.";
    constexpr std::string_view denied = "Permission denied. Talking to a drive needs root.";
    constexpr std::string_view incomplete =
        "Part of the answer is missing, or the output could not be written. The errors say which.";
    switch (access) {
        case Access::none:
            return {
                {exit_done, "Done."},
                {exit_usage, "Bad usage, or an input file that is missing or cannot be understood."},
                {exit_permission, "Permission denied, for an input or the output."},
                {exit_partial, incomplete},
            };
        case Access::all_drives:
            return {
                {exit_done, "Done, even if the machine has no drives, or none that this applies to."},
                {exit_usage, bad_reading},
                {exit_unsupported, "The drive that was named lacks what was asked for, or the capture does."},
                {exit_permission, denied},
                {exit_device, "No drive could be read: each failed, rejected a command or timed out."},
                {exit_partial,
                 "Some drive or section is missing, or the output could not be written. The errors say which."},
            };
        case Access::one_drive:
        case Access::optional_drive:
            return {
                {exit_done, "Done."},
                {exit_usage, bad_reading},
                {exit_unsupported, "The drive lacks what was asked for, or the capture does."},
                {exit_permission, denied},
                {exit_device, "The drive failed, rejected a command or timed out."},
                {exit_partial, incomplete},
            };
        case Access::change:
        case Access::change_all:
            break;
    }
    return {
        {exit_done, "The change was made, or was not needed. With --dry-run, the request is valid."},
        {exit_usage, "Bad usage, or a value that the drive does not offer. No change was sent."},
        {exit_unsupported, "The drive lacks the feature, or cannot do with it what was asked."},
        {exit_permission, denied},
        {exit_device,
         "The drive failed, rejected the change, timed out, or did not keep it; or a signal stopped the change. The "
         "outcome says what changed."},
        {exit_partial, "Part of the report is missing, or it could not be written. The change may have been made."},
    };
}

}  // namespace

std::vector<ExitMeaning> all_exits() {
    return {
        {exit_done, "Done. This includes a machine with no drives, and optional features that are simply absent."},
        {exit_found, "Something was found: a warning or critical finding, or an I/O that does not conform."},
        {exit_usage, "Bad usage, value or input file, or not enough memory for the input. No change was sent."},
        {exit_unsupported, "The drive that was named lacks the feature or UUID."},
        {exit_permission, "Permission denied."},
        {exit_device, "The device failed, rejected the command, timed out, or did not keep a change."},
        {exit_partial, "Partial: some of the output is missing, and the errors say which and why."},
    };
}

std::vector<ExitMeaning> exits_of(const CommandSpec& command) {
    std::vector<ExitMeaning> exits = command.exits;
    if (command.finds) {
        exits.push_back({exit_done, "There is no warning or critical finding in what was examined."});
        exits.push_back({exit_found, "There is a warning or critical finding. This wins over 6."});
    }
    std::ranges::copy(usual_exits(command.access), std::back_inserter(exits));
    // If a code is listed twice, keep the first meaning: the command's own come before the usual ones.
    std::vector<ExitMeaning> own;
    for (const ExitMeaning& general : all_exits()) {
        const auto found = std::ranges::find(exits, general.code, &ExitMeaning::code);
        if (found != exits.end() && !found->meaning.empty()) {
            own.push_back(*found);
        }
    }
    return own;
}

}  // namespace nvmelens::cli
