#pragma once

#include "nvmelens/text.hpp"
#include "nvmelens/topology.hpp"

namespace nvmelens::cli {

/// The namespace's block node, if the kernel shows one.
inline std::optional<std::string> block_node(const DriveNode& drive, std::optional<std::uint32_t> nsid) {
    const NamespaceNode* const node = nsid ? drive.find_namespace(*nsid) : nullptr;
    return node == nullptr ? std::nullopt : unless_empty(node->device);
}

}  // namespace nvmelens::cli
