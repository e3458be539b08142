#pragma once

#include <string>
#include <string_view>
#include <vector>

// Critical warnings in words.

namespace nvmelens {

/// What one critical warning means, and what to do about it.
struct WarningExplanation {
    std::string name;       ///< as in critical_warning_names()
    std::string brief;      ///< for a table: "read-only"
    std::string predicate;  ///< follows "the drive" or "endurance group 2": "has become read-only"
    std::string action;
    bool needs_replacement = false;  ///< the fault does not pass, and the whole drive has it
};

/// Explains the warnings of a drive, or of an endurance group, the gravest first. A name that the specification does
/// not define there is explained as that.
std::vector<WarningExplanation> explain_warnings(const std::vector<std::string>& names, bool of_group);

/// Explains the warnings of a finding with this id. Only critical_warning and group_critical_warning have any.
std::vector<WarningExplanation> explain_finding_warnings(std::string_view id, const std::vector<std::string>& names);

}  // namespace nvmelens
