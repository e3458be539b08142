#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "nvmelens/host.hpp"

namespace nvmelens {

struct XfsGeometry {
    std::uint64_t block_bytes = 0;
    std::uint64_t group_blocks = 0;  ///< in each allocation group
    std::uint64_t stripe_unit_blocks = 0;
    bool has_realtime_device = false;
};

/// That of the file system which holds an open file or directory. Empty if it is not XFS.
std::optional<XfsGeometry> xfs_geometry(int file);

/// The file systems that are mounted from the drive's namespaces, partitions and volumes. It reads from the
/// drive only the superblock of an ext4 that may have clusters. Empty if the mount table cannot be read.
std::optional<std::vector<FileSystem>> find_file_systems(const LiveOptions& options, const DriveNode& drive);

}  // namespace nvmelens
