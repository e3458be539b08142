#include "cli/shared/changing.hpp"
#include "cli/shared/options.hpp"
#include "nvmelens/create_namespace.hpp"

namespace nvmelens {
using namespace cli;

template <>
const Fields<AllocationState>& fields_of() {
    using A = AllocationState;
    static const Fields<A> table{
        "allocation_state",
        {
            {"nvm_set", &A::nvm_set, "The NVM Set that was named, or that the drive chose"},
            {"unallocated_bytes", &A::unallocated_bytes, Unit::bytes,
             "Room in the set that was named, else in the drive"},
            {"nsid", &A::nsid, "The new namespace"},
            {"size_bytes", &A::size_bytes, Unit::bytes, "Its size"},
            {"block_bytes", &A::block_bytes, Unit::io_bytes, "Its block size"},
            {"attached", &A::attached, "Whether it is attached"},
            {"lba_format", &A::lba_format, "The index of its LBA format"},
        },
    };
    return table;
}

template <>
const Fields<Change<AllocationState>>& fields_of() {
    const auto nsid = [](const Change<AllocationState>& change) {
        return change.results.empty() ? std::nullopt : std::optional(change.results[0]);
    };
    static const auto table = change_fields<AllocationState>(
        "namespace_change",
        {{"nsid", nsid, "The new namespace, even if it could not be attached"},
         {"planned", &Change<AllocationState>::planned, "The namespace that the commands ask for"}});
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

const Option size_option{"--size", "BYTES", "Its size, a whole number of blocks", {}, true};
const Option block_option{"-b,--block-size", "BYTES", "Its block size; by default, the best-rated one of up to 4 KiB"};
const Option attach_option{"--attach", "", "Attach it to this controller, and have the kernel rescan"};

void run_ns_create(Context& context) {
    const Arguments& arguments = context.arguments;
    const NewNamespace request{
        .size_bytes = arguments.size(size_option).value_or(0),
        .nvm_set = arguments.number<std::uint16_t>(shared().nvm_set),
        .block_bytes = arguments.size(block_option, UINT32_MAX),
        .attach = arguments.has(attach_option),
    };
    DriveNode node;
    const auto plan = [&](Drive& drive, const Target& target) {
        node = target.drive;
        return plan_create_namespace(drive, request);
    };
    const auto finish = [&](Change<AllocationState>& change) {
        if (change.results.size() == 1) {
            change.notes.warnings.push_back(
                {"namespace_not_attached",
                 fmt::format("namespace {0} exists but is not attached; `nvme attach-ns {1} -n {0}` attaches it",
                             change.results[0], node.device)});
        } else if (change.results.size() > 1) {
            context.host().rescan(node);
        }
    };
    if (const auto change = carry_out<AllocationState>(context, plan, finish); change && !change->results.empty()) {
        context.outcome.change_made += fmt::format(" (namespace {} was created)", change->results[0]);
    }
}

void draw_ns_create(View envelope, Screen& screen) {
    draw_change(envelope, screen);
    if (const View planned = envelope["result.planned"]; envelope["result.dry_run"].is_true()) {
        screen.gap();
        screen.text(fmt::format("The namespace would have LBA format {}: blocks of {}, without metadata.",
                                shown(planned["lba_format"]), shown(planned["block_bytes"])));
    }
}

}  // namespace

CommandSpec ns_create_command() {
    return {
        .name = "ns create",
        .alias = "create-ns",
        .summary = "Create a namespace inside an NVM Set",
        .description =
            "It checks the set's unallocated capacity and the block size first. Every run creates another "
            "namespace, and nvmelens deletes none: `nvme delete-ns` does.",
        .access = Access::change,
        .options = {size_option, shared().nvm_set, block_option, attach_option},
        .formats = text_formats(),
        .examples = {{"nvme0 --set 2 --size 100GiB --block-size 4k --attach --dry-run --demo",
                      "See the commands without sending them"}},
        .results = shapes<Change<AllocationState>>,
        .run = run_ns_create,
        .draw = draw_ns_create,
    };
}

}  // namespace nvmelens::cli
