#pragma once

#include <string>
#include <vector>

#include "nvmelens/findings.hpp"

namespace nvmelens {

struct LayoutAudit {
    std::vector<Finding> findings;
    /// The devices whose start or file system was judged. With none, a lack of findings says nothing.
    std::vector<std::string> examined;
};

/// The findings of audit_layout(), with what was examined to find them.
LayoutAudit audit_drive(const DriveReport& report);

}  // namespace nvmelens
