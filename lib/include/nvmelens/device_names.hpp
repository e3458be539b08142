#pragma once

#include <string>
#include <vector>

#include "nvmelens/error.hpp"
#include "nvmelens/host.hpp"

// The names that people know a drive by. Resolving one sends no command and needs no privilege.

namespace nvmelens {

/// What Host::find() resolves, or else the drive with this serial number, or each namespace that this file, directory,
/// mapper or md device lies on. If it lies on other disks as well, a warning in `notes` says so.
/// Throws Error (usage) if the name is none of these, or could be several: the message lists them.
std::vector<Target> find_targets(const Host& host, const std::string& name, Notes& notes);

/// find_targets(), which also throws, listing them, if there are several.
Target find_one_target(const Host& host, const std::string& name, Notes& notes);

}  // namespace nvmelens
