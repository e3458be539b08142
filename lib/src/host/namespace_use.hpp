#pragma once

#include <span>

#include "nvmelens/host.hpp"

// Whether a namespace is in use on this host, and by what.

namespace nvmelens {

/// Opens the block nodes of one live namespace exclusively. Throws Error (usage), naming each user, if it has any.
NamespaceClaim claim_block_nodes(const std::string& sysfs_root, std::span<const NamespaceNode> nodes);

/// Throws the same if `drive`, as it was recorded, has a mount or a volume on the namespace.
void require_no_recorded_use(const DriveNode& drive, std::uint32_t nsid);

}  // namespace nvmelens
