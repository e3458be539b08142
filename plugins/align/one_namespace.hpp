#pragma once

#include <functional>

#include "cli/shell/context.hpp"
#include "nvmelens/namespace_list.hpp"

namespace nvmelens::cli {

/// A namespace that takes I/O in blocks, and whose rules are known.
struct OneNamespace {
    std::optional<std::uint32_t> nsid;  ///< empty for a pasted page without its heading
    NamespaceIdentity identity;
    Alignment alignment;  ///< with --unit
    QueueLimits queue;
    bool passthrough_only = false;       ///< its block node has no capacity
    std::optional<Partition> partition;  ///< if one was named
    bool through_volume = false;         ///< what was named is a volume, or lies on one
};

/// Runs `work` on the namespace that was named, or else the only one: live, captured or pasted. Its warnings are the
/// drive's.
void with_namespace(Context& context, const std::function<void(const OneNamespace&, std::vector<Warning>&)>& work);

}  // namespace nvmelens::cli
