#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <thread>

#include "base/descriptor.hpp"
#include "nvmelens/change_drive.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens {
namespace {

using Clock = std::chrono::steady_clock;

/// By NSID, whether the kernel should have a block node.
using Expectations = std::map<std::uint32_t, bool>;

Expectations expectations(Drive& drive, const std::vector<std::uint32_t>& nsids) {
    Expectations expected;
    const std::vector<AllocatedNamespace> attached = read_attached_namespaces(drive);
    for (const std::uint32_t nsid : nsids) {
        const auto found = std::ranges::find(attached, nsid, &AllocatedNamespace::nsid);
        // A namespace without blocks gets no block node, so there is nothing to wait for.
        if (found == attached.end() || found->block_bytes) {
            expected[nsid] = found != attached.end();
        }
    }
    return expected;
}

DriveNode current_view(const Host& host, const DriveNode& drive) {
    for (Target& target : host.all()) {
        if (std::ranges::count(target.drive.controllers, drive.device, &ControllerNode::device) != 0) {
            return std::move(target.drive);
        }
    }
    return drive;
}

/// A block node is in sysfs and /dev a moment before it can be opened.
bool is_usable(const NamespaceNode* node) {
    return node != nullptr && Descriptor(::open(node->device.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

std::vector<std::uint32_t> lagging(const DriveNode& view, const Expectations& expected) {
    std::vector<std::uint32_t> nsids;
    for (const auto& [nsid, present] : expected) {
        const NamespaceNode* const node = view.find_namespace(nsid);
        if (present ? !is_usable(node) : node != nullptr) {
            nsids.push_back(nsid);
        }
    }
    return nsids;
}

}  // namespace

DriveNode detail::update_kernel(const Host& host, Drive& drive, std::span<const Command> sent,
                                std::vector<std::uint32_t> nsids, const ChangeOptions& options) {
    for (const Command& command : sent) {
        const bool moves =
            command.opcode == opcode::namespace_attachment || command.opcode == opcode::namespace_management;
        if (moves && names_namespace(command)) {
            nsids.push_back(command.nsid);
        }
    }
    DriveNode view = drive.node();
    if (nsids.empty()) {
        return view;
    }
    try {
        host.rescan(view);
        const Expectations expected = expectations(drive, nsids);
        const Clock::time_point limit = Clock::now() + options.wait;
        for (;;) {
            view = current_view(host, drive.node());
            const std::vector<std::uint32_t> late = lagging(view, expected);
            if (late.empty()) {
                break;
            }
            if (Clock::now() >= limit || (options.stop && options.stop())) {
                drive.notes().warnings.push_back(
                    {"kernel_behind", fmt::format("the kernel does not yet show namespace {} as the drive does; see "
                                                  "`nvmelens ns list`, and dmesg",
                                                  list_ids(late))});
                break;
            }
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        }
    } catch (const Error& error) {
        drive.notes().errors.push_back(error);
    }
    return view;
}

}  // namespace nvmelens
