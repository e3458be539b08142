#include "one_namespace.hpp"

#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "subject.hpp"
#include "unit.hpp"

namespace nvmelens::cli {
namespace {

/// Throws the last of `errors` if the namespace could not be read.
OneNamespace usable(Namespace entry, const std::vector<Error>& errors, std::optional<std::uint64_t> unit_bytes) {
    if (const std::optional<Error> error = unusable(entry)) {
        throw Error(*error);
    }
    apply_unit(entry, unit_bytes);
    if (!entry.identity || !entry.alignment) {
        throw errors.empty()
            ? Error(ErrorKind::device,
                    fmt::format("no path reaches namespace {}; `nvmelens check` says why", entry.nsid.value_or(0)))
            : Error(errors.back());
    }
    return {entry.nsid, *entry.identity, *entry.alignment, entry.queue_limits.value_or(QueueLimits()),
            entry.state == NamespaceState::disabled};
}

/// Throws if an imported file omits the size or write hints, which would otherwise read as "the drive has no hint".
void require_hints(const OneNamespace& chosen) {
    const IoHints& write = chosen.alignment.write;
    if (!chosen.identity.size_bytes || (!write.granularity && !is_known(write, &IoHints::granularity)) ||
        (!write.alignment && !is_known(write, &IoHints::alignment))) {
        throw Error(ErrorKind::unsupported,
                    "the file lacks the namespace's size or write hints; save all of `nvme id-ns`");
    }
}

}  // namespace

void with_namespace(Context& context, const std::function<void(const OneNamespace&, std::vector<Warning>&)>& work) {
    const std::optional<std::uint64_t> unit = chosen_unit(context.arguments);
    if (Subject saved; saved.read_imported(context)) {
        if (!saved.choose()) {
            saved.fail(context);
            return;
        }
        std::vector<DriveReport> reports = saved.narrowed_reports();
        const OneNamespace chosen = usable(saved.first_namespace(), {}, unit);
        require_hints(chosen);
        work(chosen, reports.at(0).warnings);
        add_reports(context, std::move(reports), {});
        return;
    }
    with_drive(context, [&](Drive& drive, const Target& named) {
        const std::uint32_t nsid = choose_namespace(drive, chosen_nsid(context.arguments, named));
        const Namespace entry = read_namespaces(drive, {nsid}).at(0);
        OneNamespace chosen = usable(entry, drive.notes().errors, unit);
        chosen.partition = named.partition;
        chosen.through_volume = !named.named_volume.empty();
        if (!entry.command_set && chosen.queue.chunk_bytes) {
            drive.notes().warnings.push_back(
                {"may_be_zoned",
                 fmt::format("namespace {} may have zones, which this capture cannot tell; record it again", nsid)});
        }
        work(chosen, drive.notes().warnings);
    });
}

}  // namespace nvmelens::cli
