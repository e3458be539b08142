#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace nvmelens {

struct Mount {
    std::string path;
    std::vector<std::string> devices;  ///< the sysfs directories of its block devices; none for tmpfs, NFS and the like
    std::string type;                  ///< "xfs", "ext4", ...
    std::string number;                ///< "259:1", as in st_dev
    std::string options;               ///< the file system's own, between commas
};

/// The disks and partitions at the bottom of some block devices. Each is given by its sysfs directory.
std::vector<std::string> lowest_devices(std::vector<std::string> directories);

/// The entries of a mountinfo file, in order. It touches no mount point, since one may be hung. Throws Error if the
/// file cannot be read.
std::vector<Mount> read_mount_table(const std::string& sysfs_root, const std::string& mount_table);

/// The entry of `table` that `path` lies on, or null. `path` is absolute, and has no links.
const Mount* mount_holding(const std::vector<Mount>& table, const std::string& path);

/// Whether `path` is `directory`, or lies below it.
bool is_within(const std::string& path, const std::string& directory);

/// "259:1".
std::string device_number_text(dev_t number);

/// Mount points, by the name of each disk that their file systems lie on: "nvme0n1".
using MountsByDisk = std::map<std::string, std::vector<std::string>>;

/// Follows each mount down through volumes and partitions. Empty if the table cannot be read.
std::optional<MountsByDisk> read_mounts(const std::string& sysfs_root, const std::string& mount_table);

}  // namespace nvmelens
