#pragma once

#include <set>

#include "nvmelens/create_namespace.hpp"
#include "nvmelens/namespace.hpp"

namespace nvmelens {

struct PlannedNamespace {
    Command create;
    AllocationState state;
};

/// Plans new namespaces one after another, each in the room that the earlier ones leave.
class NamespacePlanner {
public:
    /// Throws Error (unsupported) if the drive cannot create namespaces.
    explicit NamespacePlanner(Drive& drive);

    /// The namespace that `request` asks for, whether or not it fits. Throws as plan_create_namespace() does.
    AllocationState describe(const NewNamespace& request);
    /// The same, if it fits, with its command.
    PlannedNamespace add(const NewNamespace& request);
    /// The NVM Set with the most room left, on a drive that has sets.
    [[nodiscard]] std::optional<std::uint16_t> roomiest_set() const;
    /// The NSIDs that were allocated before, if the drive lists them.
    [[nodiscard]] const std::optional<std::set<std::uint32_t>>& allocated() const { return allocated_; }

private:
    /// Capacity that namespaces are taken from.
    struct Pool {
        Room room;
        std::uint64_t planned_bytes = 0;

        [[nodiscard]] std::optional<std::uint64_t> left() const;
        [[nodiscard]] std::string name() const;
    };

    std::vector<Pool*> pools_for(const NewNamespace& request);
    std::vector<Pool*> pools_without_sets(std::optional<std::uint16_t> group);
    std::uint64_t size_of(const NewNamespace& request, std::uint32_t block_bytes, std::uint64_t granule);

    Drive& drive_;
    std::vector<Pool> pools_;
    std::optional<std::set<std::uint32_t>> allocated_;
    std::size_t added_ = 0;
};

/// A capacity as an integer. One above 2^63 - 1 counts as that.
std::optional<std::uint64_t> bytes_of(const std::optional<Amount>& amount);

/// A namespace's size, exactly, in binary or decimal units, whichever is shorter: "96 GiB", "800 GB".
std::string exact_size(std::uint64_t bytes);

/// Throws Error (unsupported) unless the drive can do what `verb` says to namespaces.
void require_namespace_management(Drive& drive, std::string_view verb);

enum class Attachment : std::uint8_t { attach, detach };

Command attachment_command(Attachment action, std::uint32_t nsid, const ControllerIds& controllers);

/// For Plan::prepare: an attachment of NSID 0 is of the namespace that the command before it created.
void use_created_nsid(Command& command, const Results& results);

/// Whether an allocated namespace may be attached to several controllers.
bool is_shareable(Drive& drive, std::uint32_t nsid);

}  // namespace nvmelens
