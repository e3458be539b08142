#include "host/namespace_use.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/loop.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <set>

#include "base/descriptor.hpp"
#include "host/sysfs.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens {
namespace {

/// Each completes the sentence "namespace 2 is in use: ...".
using Uses = std::set<std::string>;

void require_none(std::uint32_t nsid, const Uses& uses) {
    if (!uses.empty()) {
        throw Error(ErrorKind::usage, fmt::format("namespace {} is in use: {}; end that first", nsid,
                                                  join({uses.begin(), uses.end()}, ", and ")));
    }
}

/// The namespace's block node and its partitions.
std::vector<std::string> block_devices(const NamespaceNode& node) {
    std::vector<std::string> devices;
    if (!node.device.empty()) {
        devices.push_back(node.device);
    }
    for (const Partition& partition : node.partitions) {
        devices.push_back(partition.device);
    }
    return devices;
}

void add_mounts(const NamespaceNode& node, Uses& uses) {
    if (node.mounts && !node.mounts->empty()) {
        uses.insert("it is mounted at " + join(*node.mounts));
    }
}

std::string held_by(const std::string& device, const std::string& holder, const std::string& name) {
    return fmt::format("{} is held by {}{}", short_name(device), short_name(holder),
                       name.empty() ? "" : " (" + name + ")");
}

void add_holders(const std::string& root, const std::string& device, Uses& uses) {
    const std::string blocks = root + "/class/block";
    for (const std::string& holder : sysfs::entries(sysfs::child(blocks, short_name(device)) + "/holders")) {
        uses.insert(held_by(device, holder, sysfs::text(sysfs::child(blocks, holder) + "/dm/name")));
    }
}

/// A namespace's nodes by their device numbers, since a container may know them under other names.
class DeviceNumbers {
public:
    void add(const std::string& path) {
        if (const auto number = number_of(path)) {
            numbers_.insert(*number);
        }
    }

    [[nodiscard]] bool contains(const std::string& path) const {
        const auto number = number_of(path);
        return number && numbers_.contains(*number);
    }

    [[nodiscard]] bool contains_block(dev_t number) const { return numbers_.contains({S_IFBLK, number}); }

private:
    using Number = std::pair<mode_t, dev_t>;

    static std::optional<Number> number_of(const std::string& path) {
        // A process's open file may lie on a hung file system, so only what the kernel has cached is asked for.
        struct statx status{};
        const bool is_node = ::statx(AT_FDCWD, path.c_str(), AT_STATX_DONT_SYNC, STATX_TYPE, &status) == 0 &&
                             (S_ISBLK(status.stx_mode) || S_ISCHR(status.stx_mode));
        return is_node ? std::optional(
                             Number(status.stx_mode & S_IFMT, makedev(status.stx_rdev_major, status.stx_rdev_minor)))
                       : std::nullopt;
    }

    std::set<Number> numbers_;
};

/// Only paths in /dev are looked at, since any other may lie on a hung file system.
bool is_in_dev(const std::string& path) {
    return path.starts_with("/dev/");
}

/// The loop device knows what it lies on, even if the path that it was set up with is gone or is another container's.
bool lies_on(const std::string& loop, const DeviceNumbers& ours) {
    const Descriptor opened(::open(("/dev/" + loop).c_str(), O_RDONLY | O_CLOEXEC));
    loop_info64 info{};
    return opened && ::ioctl(opened.get(), LOOP_GET_STATUS64, &info) == 0 && ours.contains_block(info.lo_rdevice);
}

void add_swap_and_loops(const std::string& root, const DeviceNumbers& ours, Uses& uses) {
    std::ifstream swaps("/proc/swaps");
    for (std::string line; std::getline(swaps, line);) {
        if (const std::string path = line.substr(0, line.find(' ')); is_in_dev(path) && ours.contains(path)) {
            uses.insert(short_name(path) + " is used as swap");
        }
    }
    const std::string blocks = root + "/class/block";
    for (const std::string& loop : sysfs::entries(blocks, "loop")) {
        const std::string path = sysfs::text(sysfs::child(blocks, loop) + "/loop/backing_file");
        if ((is_in_dev(path) && ours.contains(path)) || (!path.empty() && lies_on(loop, ours))) {
            uses.insert(held_by(path, loop, ""));
        }
    }
}

bool has_open(const std::string& process, const DeviceNumbers& ours) {
    namespace fs = std::filesystem;
    // A process may end, or be closed to us, at any point.
    std::error_code error;
    for (fs::directory_iterator link(process + "/fd", error), end; !error && link != end; link.increment(error)) {
        if (ours.contains(link->path())) {
            return true;
        }
    }
    return false;
}

/// Databases and virtual machines often open a node without O_EXCL, so the kernel would not refuse our claim.
void add_processes(const DeviceNumbers& ours, Uses& uses) {
    for (const std::string& pid : sysfs::entries("/proc")) {
        const std::string process = sysfs::child("/proc", pid);
        if (pid.find_first_not_of("0123456789") == std::string::npos && has_open(process, ours)) {
            uses.insert(fmt::format("process {} ({}) has it open", pid, sysfs::text(process + "/comm")));
        }
    }
}

Descriptor open_exclusively(const std::string& root, const NamespaceNode& node) {
    if (short_name(sysfs::directory_of(root, node.device)) != short_name(node.device)) {
        throw Error(ErrorKind::usage,
                    fmt::format("cannot tell whether namespace {} is in use, since /dev lacks its node {}; run this on "
                                "the host",
                                node.nsid, short_name(node.device)));
    }
    Descriptor opened(::open(node.device.c_str(), O_RDONLY | O_EXCL | O_CLOEXEC));
    const int error = errno;
    if (!opened && error == EBUSY) {
        require_none(node.nsid,
                     {short_name(node.device) + " is claimed by something that cannot be seen from here, "
                                                "such as a container's mount, a ZFS pool or a kernel target"});
    }
    if (!opened) {
        throw os_failure(error, ErrorKind::usage, "cannot tell whether " + node.device + " is in use", "; see dmesg");
    }
    return opened;
}

}  // namespace

NamespaceClaim claim_block_nodes(const std::string& sysfs_root, std::span<const NamespaceNode> nodes) {
    if (nodes.empty()) {
        return {};
    }
    Uses uses;
    DeviceNumbers ours;
    for (const NamespaceNode& node : nodes) {
        add_mounts(node, uses);
        ours.add(node.generic_device);
        for (const std::string& device : block_devices(node)) {
            ours.add(device);
            add_holders(sysfs_root, device, uses);
        }
    }
    add_swap_and_loops(sysfs_root, ours, uses);
    add_processes(ours, uses);
    require_none(nodes.front().nsid, uses);

    auto claimed = std::make_shared<std::vector<Descriptor>>();
    for (const NamespaceNode& node : nodes) {
        if (!node.device.empty()) {
            claimed->push_back(open_exclusively(sysfs_root, node));
        }
    }
    return claimed;
}

void require_no_recorded_use(const DriveNode& drive, std::uint32_t nsid) {
    Uses uses;
    for (const NamespaceNode& node : drive.namespaces_with(nsid)) {
        add_mounts(node, uses);
        for (const std::string& device : block_devices(node)) {
            for (const Volume& volume : drive.volumes) {
                if (std::ranges::count(volume.extents, device, &Extent::lower_device) != 0) {
                    uses.insert(held_by(device, volume.device, volume.name));
                }
            }
        }
    }
    require_none(nsid, uses);
}

}  // namespace nvmelens
