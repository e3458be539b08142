#include "nvmelens/host.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "host/namespace_use.hpp"

namespace nvmelens {

Drive Host::open(const Target& target) const {
    return drive_on(target, connect(target));
}

Drive Host::open_to_change(const Target& target, const ChangeOptions& options) const {
    return drive_on(target, connect_locked(target, options));
}

Drive Host::drive_on(const Target& target, std::unique_ptr<Transport> transport) const {
    if (trace_) {
        transport =
            with_trace(std::move(transport),
                       [sink = trace_, device = target.drive.device](const std::string& line) { sink(device, line); });
    }
    return {target.drive, std::move(transport)};
}

NamespaceClaim Host::claim_namespace(const DriveNode& drive, std::uint32_t nsid) const {
    require_no_recorded_use(drive, nsid);
    return {};
}

std::vector<Target> merge_targets(std::vector<Target> targets) {
    std::vector<Target> merged;
    std::map<std::string, std::size_t> position;
    for (Target& target : targets) {
        const auto [entry, is_new] = position.emplace(target.drive.controllers.at(0).device, merged.size());
        if (is_new) {
            merged.push_back(std::move(target));
            continue;
        }
        for (NamespaceNode& node : merged[entry->second].drive.namespaces) {
            const NamespaceNode* const mention = target.drive.find_block_node(node.device);
            node.named |= mention != nullptr && mention->named;
        }
        std::vector<std::uint32_t>& nsids = merged[entry->second].nsids;
        if (nsids.empty() || target.nsids.empty()) {
            nsids.clear();
        } else {
            std::ranges::copy(target.nsids, std::back_inserter(nsids));
            std::ranges::sort(nsids);
            nsids.erase(std::ranges::unique(nsids).begin(), nsids.end());
        }
    }
    return merged;
}

}  // namespace nvmelens
