#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/findings.hpp"
#include "nvmelens/policy.hpp"

// The one judgement of a drive, behind `check`, `list`, `wear`, `diff`, `fleet` and the metrics.

namespace nvmelens {

/// Something that a verdict does not cover.
struct NotExamined {
    std::string device;
    std::string subject;  ///< a section, a key of `health`, "pcie_link", "specification", ...; "drive" is all of it
    std::string reason;
    bool failed = false;      ///< reading it was tried, and failed
    bool unreported = false;  ///< it was read, and the drive gives no such figure, as a cloud volume gives no life used
};

struct Verdict {
    std::vector<Finding> findings;  ///< worst first
    std::vector<std::string> examined;
    std::vector<NotExamined> not_examined;
};

/// What is wrong with a drive, as far as `report` shows. With `baseline`, an earlier report of the same drive, counts
/// that have not grown are info, and what has worsened is a warning. Sends nothing.
Verdict judge(const DriveReport& report, const CheckPolicy& policy = {}, const DriveReport* baseline = nullptr);

/// Makes info of the findings that the policy ignores, and says so in their messages. judge() does it for its own.
void apply_ignore_rules(std::vector<Finding>& findings, const CheckPolicy& policy);

enum class Standing : std::uint8_t {
    ok,
    unknown,  ///< nothing is known to be wrong, but there is no health data, or something could not be read
    warning,
    critical,
};

/// The enumerator's name.
std::string_view to_string(Standing standing);

/// Whether this gap keeps a drive without alarms from being ok: reading failed, or it is of the SMART log, or of its
/// critical warnings, life used or media errors.
bool leaves_health_unknown(const NotExamined& gap);

/// A verdict in one word.
Standing standing_of(const Verdict& verdict);

/// Whether any finding calls for exit 1: a warning or critical one, other than a timeout, which has its own code.
bool raises_alarm(const std::vector<Finding>& findings);

/// The limits that judge() holds the drive's SMART log to, for `severity`: the policy's, or else the built-in ones.
HealthLimits limits_in_force(const DriveReport& report, const CheckPolicy& policy, Severity severity);

}  // namespace nvmelens
