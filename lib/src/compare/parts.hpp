#pragma once

#include "check/rules.hpp"
#include "nvmelens/compare.hpp"

namespace nvmelens {

/// Whether both drives' `section` was read in full, so that a difference in it is real.
inline bool read_both_times(const DriveReport& before, const DriveReport& after, Section section) {
    return before.read_in_full(section) && after.read_in_full(section);
}

/// Adds findings for changes in firmware, settings, layout, hints and the UUID list.
void add_configuration_changes(const DriveReport& before, const DriveReport& after, Findings& findings);

/// Adds findings for new warnings and errors, and for counters that fell or lag.
void add_counter_changes(const DriveReport& before, const DriveReport& after, Findings& findings);

/// The writes and wear between two reports; also adds the `wear_rate` finding. Empty if a counter is missing or fell.
std::optional<WearInterval> wear_between(const DriveReport& before, const DriveReport& after, Findings& findings);

}  // namespace nvmelens
