#pragma once

#include "cli/shared/reading.hpp"

// For commands whose `result` is made from several drives, each of which is read in its own way.

namespace nvmelens::cli {

/// Puts a drive's identity into the outcome, with these warnings and errors.
void add_noted_drive(Context& context, DriveReport report, Notes notes);

/// Runs `work` on the drives in parallel, passing each one's index in `targets`, and reports them. An exception from
/// `work` fails only that drive.
void visit_each(Context& context, const std::vector<Target>& targets,
                const std::function<void(Drive&, std::size_t)>& work);

/// What `read` gives for each of `targets`; empty for one that failed.
template <class Result>
std::vector<std::optional<Result>> read_each(Context& context, const std::vector<Target>& targets,
                                             const std::function<Result(Drive&)>& read) {
    std::vector<std::optional<Result>> results(targets.size());
    visit_each(context, targets, [&](Drive& drive, std::size_t position) { results[position] = read(drive); });
    return results;
}

/// The rows of `list` whose "drive" is this one.
std::vector<View> rows_of(View drive, View list);

}  // namespace nvmelens::cli
