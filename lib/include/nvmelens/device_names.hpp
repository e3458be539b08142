#pragma once

#include <string>
#include <vector>

#include "nvmelens/error.hpp"
#include "nvmelens/host.hpp"

// The names that people know a drive by. Resolving one sends no command and needs no privilege.

namespace nvmelens {

/// Resolves `name` as Host::find() does. Failing that, it may be a serial number, or a file, directory, mapper or md
/// device, which gives each namespace under it. If non-NVMe disks are under it too, adds a warning to `notes`. Throws
/// Error (usage) if the name matches nothing, or is ambiguous; the message then lists the candidates.
std::vector<Target> find_targets(const Host& host, const std::string& name, Notes& notes);

/// find_targets() for exactly one target. Throws, listing the targets, if there are several.
Target find_one_target(const Host& host, const std::string& name, Notes& notes);

}  // namespace nvmelens
