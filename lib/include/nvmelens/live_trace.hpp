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

/// The parts of a namespace that hold `device`, a partition or volume of `drive` after Host::add_layout(). There are
/// none if it lies elsewhere. Empty if a layer between them, such as a thin pool, has a layout of its own.
std::optional<std::vector<ByteRange>> ranges_beneath(const DriveNode& drive, const NamespaceNode& node,
                                                     const std::string& device);

/// A directory whose files' writes are to be told apart.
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

/// Follows the requests that the kernel issues to some namespaces, on every path, through a tracefs instance of its
/// own. The instance goes with the object. If the process is killed, the kernel stops it and frees its buffer, and the
/// next LiveTrace removes it.
class LiveTrace {
public:
    /// Starts tracing into `workload`. Throws Error (permission) without root, or (unsupported) without tracefs.
    LiveTrace(std::vector<TracedNamespace> namespaces, Workload& workload);
    /// The same, and finds the files that the writes fall in. It also throws Error (unsupported) unless they are on
    /// ext4 or XFS that is not striped, and (usage) unless that lies on the namespaces.
    LiveTrace(std::vector<TracedNamespace> namespaces, Workload& workload, const TracedDirectory& directory);
    LiveTrace(const LiveTrace&) = delete;
    LiveTrace& operator=(const LiveTrace&) = delete;
    ~LiveTrace();

    /// Takes in what the kernel has buffered, for a moment at most, and returns whether more waits. Call it again at
    /// once if so, and else within some 50 ms.
    bool collect();
    /// Stops tracing, and takes in the rest.
    TraceOrigin finish();
    /// After finish(): at most 1,000 files, the costliest first, then the other kinds. They add up to the workload's
    /// writes. None without a directory.
    [[nodiscard]] std::vector<FileWrites> files() const;

private:
    class Session;
    std::unique_ptr<Session> session_;
};

}  // namespace nvmelens
