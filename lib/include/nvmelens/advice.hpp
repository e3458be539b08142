#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nvmelens/alignment.hpp"

namespace nvmelens {

/// Options that meet the write granularity where the usual ones cannot, at a price.
struct Alternative {
    std::vector<std::string> options;  ///< in place of the usual ones
    std::string needs;                 ///< what they need, and what they cost
};

struct Advice {
    std::string tool;                      ///< "mkfs.xfs", "mkfs.ext4", "zpool", "pvcreate", "mdadm", "cryptsetup", ...
    std::vector<std::string> options;      ///< one command-line word each; none leaves the tool at its defaults
    std::string reason;                    ///< the fields behind it, and any limit that changed it
    std::optional<std::string> caution{};  ///< what the options can break, or a weak fact that they rest on
    std::vector<Alternative> alternatives{};
};

/// Options that fit other tools to a namespace, one entry per tool. Each meets the hint that it cites, or else is the
/// tool's default. A tool that cannot use the namespace has no entry: with zones only fio has one, and without blocks
/// none does. A last entry for "nvme format", without options, tells of an LBA format that the drive rates faster.
std::vector<Advice> advise(const NamespaceIdentity& identity, const Alignment& alignment);

/// The block device that the tools will be run on.
struct AdvisedDevice {
    QueueLimits queue;                        ///< what a tool makes of these by itself is kept, where it is right
    std::optional<std::uint64_t> size_bytes;  ///< of a partition; the namespace's if empty
};

/// What the start of a partition or a volume's data should be a multiple of, to meet the write and the read alignment.
std::uint64_t start_alignment_bytes(const Alignment& alignment);

/// Every tool that advise() can have an entry for, in its order.
std::vector<std::string> advised_tools();

/// advise() for one block device.
std::vector<Advice> advise_device(const NamespaceIdentity& identity, const Alignment& alignment,
                                  const AdvisedDevice& device);

}  // namespace nvmelens
