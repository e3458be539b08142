#include "nvmelens/create_namespace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "change/namespace_planner.hpp"
#include "nvme/namespace_survey.hpp"
#include "nvmelens/nvm_set.hpp"

namespace nvmelens {
namespace {

/// The set that was named, or else all.
std::vector<NvmSet> candidate_sets(Drive& drive, std::optional<std::uint16_t> named) {
    const std::vector<NvmSet> sets =
        drive.controller().supports.nvm_sets ? read_nvm_sets(drive) : std::vector<NvmSet>();
    return named ? std::vector{require_nvm_set(sets, *named)} : sets;
}

std::optional<Amount> unallocated(Drive& drive, const std::vector<NvmSet>& sets) {
    if (sets.empty()) {
        // Not Drive::controller(), which is read only once.
        return decode_controller(drive.read(identify({.cns = cns::controller})).data).unallocated_bytes;
    }
    uint128 sum = 0;
    for (const NvmSet& set : sets) {
        sum += static_cast<uint128>(set.unallocated_bytes.to_int64().value_or(INT64_MAX));
    }
    return Amount(sum);
}

bool is_listed(Drive& drive, std::uint8_t list, std::uint32_t nsid) {
    std::set<std::uint32_t> ids;
    read_nsid_list(drive, list, ids);
    return ids.contains(nsid);
}

/// Reads back what came of creating a namespace.
struct Creation {
    AllocationState wanted;
    std::vector<NvmSet> sets_before;
    std::optional<std::set<std::uint32_t>> allocated_before;

    /// If the reply was lost, the new namespace is the one that was not there before.
    [[nodiscard]] std::optional<std::uint32_t> new_nsid(Drive& drive, const Results& results) const {
        if (!results.empty()) {
            return results[0];
        }
        if (!allocated_before) {
            return {};
        }
        std::set<std::uint32_t> ids;
        read_nsid_list(drive, cns::allocated_list, ids);
        std::erase_if(ids, [&before = *allocated_before](std::uint32_t nsid) { return before.contains(nsid); });
        return ids.empty() ? std::nullopt : std::optional(*ids.begin());
    }

    AllocationState operator()(Drive& drive, const Results& results) const {
        const std::vector<NvmSet> sets = candidate_sets(drive, wanted.nvm_set);
        const std::optional<std::uint32_t> nsid = new_nsid(drive, results);
        if (!nsid) {
            return {wanted.nvm_set, unallocated(drive, sets)};
        }
        AllocationState state = wanted;
        state.nsid = nsid;
        state.unallocated_bytes = unallocated(drive, sets);
        state.attached = wanted.attached && is_listed(drive, cns::namespace_list, *nsid);
        // The set that the drive chose is the one that lost capacity.
        for (std::size_t i = 0; i < std::min(sets.size(), sets_before.size()); ++i) {
            if (sets[i].unallocated_bytes != sets_before[i].unallocated_bytes) {
                state.nvm_set = sets[i].id;
                state.endurance_group = sets[i].endurance_group;
            }
        }
        if (state.attached) {
            const NamespaceIdentity identity = read_namespace_identity(drive, *nsid);
            state.nvm_set = identity.nvm_set;
            state.endurance_group = identity.endurance_group;
            state.size_bytes = identity.size_bytes;
            state.block_bytes = identity.block_bytes;
            const auto format = std::ranges::find(identity.formats, true, &LbaFormat::in_use);
            state.lba_format = format == identity.formats.end() ? std::nullopt : std::optional(format->index);
        }
        return state;
    }
};

}  // namespace

Plan<AllocationState> plan_create_namespace(Drive& drive, const NewNamespace& request) {
    NamespacePlanner planner(drive);
    PlannedNamespace planned = planner.add(request);
    planned.state.attached = request.attach;
    const std::vector<NvmSet> sets = candidate_sets(drive, request.nvm_set);
    if (sets.size() > 1) {
        drive.notes().warnings.push_back({"set_not_chosen", "without --set, the drive chooses the NVM Set"});
    }

    Plan<AllocationState> plan{
        .before = {request.nvm_set, unallocated(drive, sets)},
        .commands = {planned.create},
        .prepare = use_created_nsid,
        .read_back = Creation{planned.state, sets, planner.allocated()},
        .planned = planned.state,
        .how_to_look = "nvmelens ns list " + drive.node().device,
    };
    if (request.attach) {
        plan.commands.push_back(attachment_command(Attachment::attach, 0, {drive.controller().controller_id}));
    }
    plan.verify = [wanted = planned.state, room = plan.before.unallocated_bytes](const AllocationState& after) {
        const bool took_room = after.attached || !room || after.unallocated_bytes != room;
        const bool in_place = wanted.nvm_set
                                  ? after.nvm_set == wanted.nvm_set
                                  : !wanted.endurance_group || after.endurance_group == wanted.endurance_group;
        if (!took_room || !in_place || after.block_bytes != wanted.block_bytes || after.attached != wanted.attached) {
            throw Error(ErrorKind::device,
                        fmt::format("the drive accepted namespace {}, but does not show it as asked; "
                                    "look at it with `nvmelens ns list`",
                                    after.nsid.value_or(0)));
        }
    };
    return plan;
}

}  // namespace nvmelens
