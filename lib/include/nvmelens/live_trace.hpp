#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nvmelens/saved_trace.hpp"
#include "nvmelens/topology.hpp"

namespace nvmelens {

/// A namespace to trace.
struct TracedNamespace {
    std::string device;             ///< its block node: "/dev/nvme0n1"
    std::vector<ByteRange> ranges;  ///< only requests that start in one of these count; none means all
};

/// The byte ranges of `node` that hold `device`, a partition or volume of `drive` after Host::add_layout(). The list is
/// empty if `device` lies elsewhere. Nullopt if a layer in between, such as a thin pool, has its own layout.
std::optional<std::vector<ByteRange>> ranges_beneath(const DriveNode& drive, const NamespaceNode& node,
                                                     const std::string& device);

/// A directory whose writes are counted per file.
struct TracedDirectory {
    std::string path;
    std::vector<DriveNode> drives;  ///< those of the traced namespaces, after Host::add_layout()
};

enum class FileKind : std::uint8_t {
    file,
    more_files,  ///< the files below the directory that wrote too little for an entry each
    other,       ///< the journal and other metadata, files outside the directory, and files or parts that are gone
};

/// The enumerator's name.
std::string_view to_string(FileKind kind);

/// A request that spans several files counts for the first, and its bytes are shared among them.
struct FileWrites {
    FileKind kind = FileKind::file;
    std::optional<std::string> path;  ///< only for FileKind::file
    std::uint64_t write_requests = 0;
    std::uint64_t write_bytes = 0;
    std::optional<Amount> predicted_media_bytes;  ///< empty if the workload has no unit
};

/// Traces the requests that the kernel issues to some namespaces, on every path, in a private tracefs instance. The
/// destructor removes the instance. If the process is killed, the kernel stops the instance and frees its buffer, and
/// the next LiveTrace removes it.
class LiveTrace {
public:
    /// Starts tracing into `workload`. Throws Error (permission) without root, or (unsupported) without tracefs.
    LiveTrace(std::vector<TracedNamespace> namespaces, Workload& workload);
    /// Also attributes writes to the files in `directory`. Throws Error (unsupported) unless their file system is ext4
    /// or XFS that is not striped, and (usage) unless it lies on the traced namespaces.
    LiveTrace(std::vector<TracedNamespace> namespaces, Workload& workload, const TracedDirectory& directory);
    LiveTrace(const LiveTrace&) = delete;
    LiveTrace& operator=(const LiveTrace&) = delete;
    ~LiveTrace();

    /// Reads buffered events for a short time, and returns whether more are waiting. If so, call it again at once;
    /// otherwise, within about 50 ms.
    bool collect();
    /// Stops tracing, and reads the remaining events.
    TraceOrigin finish();
    /// After finish(): at most 1,000 files, the costliest first, then the other kinds. They add up to the workload's
    /// writes. None without a directory.
    [[nodiscard]] std::vector<FileWrites> files() const;

private:
    class Session;
    std::unique_ptr<Session> session_;
};

}  // namespace nvmelens
