#include "usable.hpp"

#include <fmt/core.h>

namespace nvmelens::cli {

std::optional<Error> unusable(const Namespace& entry) {
    const auto because = [&](ErrorKind kind, std::string_view why) {
        return Error(kind, fmt::format("namespace {} {}; `nvmelens id ns` shows it", entry.nsid.value_or(0), why));
    };
    if (!has_blocks(entry.command_set.value_or(CommandSet::nvm))) {
        return because(ErrorKind::unsupported, "has no logical blocks, and so nothing to align");
    }
    // One that only the kernel disables, as for its metadata, still takes passthrough I/O.
    if (entry.state == NamespaceState::disabled && (!entry.identity || entry.identity->size_blocks == 0)) {
        return because(ErrorKind::unsupported, "is disabled, and takes no I/O");
    }
    if (entry.command_set == CommandSet::zoned && !entry.zone_bytes) {
        return because(ErrorKind::unsupported, "has zones, whose size the kernel does not give");
    }
    if (entry.identity && !entry.identity->block_bytes) {
        return because(ErrorKind::device, "has an LBA format with no valid block size");
    }
    return {};
}

UsableNamespace read_usable(Drive& drive, std::uint32_t nsid) {
    const Namespace entry = read_namespaces(drive, {nsid}).at(0);
    if (const std::optional<Error> error = unusable(entry)) {
        throw Error(*error);
    }
    if (!entry.identity || !entry.alignment) {
        const std::vector<Error>& errors = drive.notes().errors;
        throw errors.empty()
            ? Error(ErrorKind::device, fmt::format("no path reaches namespace {}; `nvmelens check` says why", nsid))
            : Error(errors.back());
    }
    if (!entry.command_set && entry.queue_limits && entry.queue_limits->chunk_bytes) {
        drive.notes().warnings.push_back(
            {"may_be_zoned",
             fmt::format("namespace {} may have zones, which this capture cannot tell; record it again", nsid)});
    }
    return {*entry.identity, *entry.alignment, entry.queue_limits.value_or(QueueLimits()),
            entry.state == NamespaceState::disabled};
}

}  // namespace nvmelens::cli
