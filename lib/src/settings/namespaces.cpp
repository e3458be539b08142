// Which of a drive's namespaces answer which entries of a settings file, and the commands that add the rest.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "change/namespace_planner.hpp"
#include "nvmelens/text.hpp"
#include "settings/comparison.hpp"

namespace nvmelens {
namespace {

using Found = const AllocatedNamespace*;

std::uint64_t size_of(const std::optional<Amount>& amount) {
    return bytes_of(amount).value_or(0);
}

std::string name_of(const NewNamespace& shape) {
    std::string name = "namespaces of " +
                       (shape.size_percent ? fmt::format("{} %", *shape.size_percent) : exact_size(shape.size_bytes));
    name += shape.block_bytes ? " with blocks of " + binary_size(*shape.block_bytes) : "";
    name += shape.nvm_set ? fmt::format(" in NVM Set {}", *shape.nvm_set) : "";
    return name + (shape.endurance_group ? fmt::format(" in endurance group {}", *shape.endurance_group) : "");
}

std::string attached_count(std::size_t count) {
    return fmt::format("{} attached", count);
}

/// An entry of the file, and the namespaces that count for it. Each counts for one entry only.
struct Wish {
    NamespaceSetting setting;
    std::uint64_t size_bytes = 0;
    std::vector<Found> namespaces{};

    [[nodiscard]] bool is_met() const { return namespaces.size() >= setting.count; }

    [[nodiscard]] bool fits(const AllocatedNamespace& entry, std::uint64_t size) const {
        const NewNamespace& shape = setting.shape;
        return size_of(entry.size_bytes) == size && (!shape.block_bytes || shape.block_bytes == entry.block_bytes) &&
               (!shape.nvm_set || shape.nvm_set == entry.nvm_set) &&
               (!shape.endurance_group || shape.endurance_group == entry.endurance_group);
    }
};

class NamespaceComparison {
public:
    explicit NamespaceComparison(Comparison& comparison) : comparison_(comparison), drive_(comparison.drive) {}

    void run(const std::vector<NamespaceSetting>& wanted) {
        // The entries that leave least open come first, to existing namespaces and to the room that is left.
        // Among those, the larger come first, or a small one could take the only set that has room for them.
        std::multimap<std::pair<int, std::uint64_t>, NamespaceSetting> by_openness;
        for (const NamespaceSetting& setting : wanted) {
            const NewNamespace& shape = setting.shape;
            const int openness = (shape.nvm_set || shape.endurance_group ? 0 : 2) + (shape.block_bytes ? 0 : 1);
            by_openness.emplace(std::pair(openness, UINT64_MAX - shape.size_bytes), setting);
        }
        for (const auto& entry : by_openness) {
            const NamespaceSetting& setting = entry.second;
            examine(setting, [&] {
                const NewNamespace& shape = setting.shape;
                wishes_.push_back(
                    {setting, shape.size_percent ? size_of(planner().describe(shape).size_bytes) : shape.size_bytes});
            });
        }
        bool matched = false;
        comparison_.examine("namespaces", "as in the file", [&] {
            match();
            matched = true;
        });
        if (!matched) {
            return;
        }
        for (Wish& wish : wishes_) {
            examine(wish.setting, [&] { conclude(wish); });
        }
    }

private:
    void examine(const NamespaceSetting& setting, const std::function<void()>& step) {
        comparison_.examine(name_of(setting.shape), attached_count(setting.count), step);
    }

    NamespacePlanner& planner() { return planner_ ? *planner_ : planner_.emplace(drive_); }

    /// Gives `entry` to a wish that it fits, moving others to wishes that they fit too where that makes room.
    bool place(Found entry, std::set<const Wish*>& tried) {
        for (Wish& wish : wishes_) {
            if (!wish.fits(*entry, wish.size_bytes) || !tried.insert(&wish).second) {
                continue;
            }
            if (!wish.is_met()) {
                wish.namespaces.push_back(entry);
                return true;
            }
            for (Found& holder : wish.namespaces) {
                if (place(holder, tried)) {
                    holder = entry;
                    return true;
                }
            }
        }
        return false;
    }

    /// A detached namespace may be attached to another host's controller.
    bool is_available(const AllocatedNamespace& entry) {
        return entry.attached || read_attached_controllers(drive_, entry.nsid).empty();
    }

    void match() {
        const auto place_or_keep = [&](const AllocatedNamespace& entry) {
            std::set<const Wish*> tried;
            const bool fits =
                std::ranges::any_of(wishes_, [&](const Wish& wish) { return wish.fits(entry, wish.size_bytes); });
            if (!fits || !is_available(entry) || !place(&entry, tried)) {
                spare_.push_back(&entry);
            }
        };
        attached_ = read_attached_namespaces(drive_);
        std::ranges::for_each(attached_, place_or_keep);
        if (std::ranges::all_of(wishes_, &Wish::is_met)) {
            return;
        }
        for (const AllocatedNamespace& entry : attached_) {
            if (entry.device && !entry.size_bytes) {
                throw Error(ErrorKind::device,
                            fmt::format("namespace {} cannot be read now, and may be one that the file asks for; see "
                                        "dmesg, and try again when its path is up",
                                        entry.nsid));
            }
        }
        detached_ = read_allocated_namespaces(drive_);
        std::erase_if(detached_, [](const AllocatedNamespace& entry) { return entry.attached; });
        std::ranges::for_each(detached_, place_or_keep);
    }

    /// Some drives round a namespace's size up, and not only its allocation. Each run would then make another.
    void match_rounded(Wish& wish) {
        const auto is_candidate = [&](Found entry) {
            const std::uint64_t size = size_of(entry->size_bytes);
            return size > wish.size_bytes && wish.fits(*entry, size);
        };
        if (std::ranges::count(drive_.controller().attributes, "namespace_granularity") == 0) {
            return;
        }
        for (auto entry = spare_.begin(); entry != spare_.end() && !wish.is_met();) {
            if (is_candidate(*entry) &&
                wish.fits(**entry, size_of(planner().describe(wish.setting.shape).allocated_bytes)) &&
                is_available(**entry)) {
                wish.namespaces.push_back(*entry);
                entry = spare_.erase(entry);
            } else {
                ++entry;
            }
        }
    }

    void conclude(Wish& wish) {
        match_rounded(wish);
        const auto attached =
            static_cast<std::size_t>(std::ranges::count(wish.namespaces, true, &AllocatedNamespace::attached));
        if (const std::size_t detached = wish.namespaces.size() - attached; attached < wish.setting.count) {
            comparison_.differences.push_back(
                {name_of(wish.setting.shape), attached_count(wish.setting.count),
                 attached_count(attached) + (detached == 0 ? "" : fmt::format(", {} detached", detached))});
        }
        if (comparison_.planning) {
            plan(wish);
        }
    }

    void plan(const Wish& wish) {
        for (const Found entry : wish.namespaces) {
            if (!entry->attached) {
                drive_.notes().warnings.push_back(
                    {"namespace_reused",
                     fmt::format("the detached namespace {} fits the file, so it is attached, with any "
                                 "data that it holds, in place of a new one",
                                 entry->nsid)});
                attach(entry->nsid,
                       drive_.controller().supports.multiple_controllers && is_shareable(drive_, entry->nsid));
            } else if (drive_.node().find_namespace(entry->nsid) == nullptr) {
                comparison_.unscanned.push_back(entry->nsid);
            }
        }
        for (std::size_t count = wish.namespaces.size(); count < wish.setting.count; ++count) {
            // Left to the drive, the choice of the set could not be planned for.
            NewNamespace shape = wish.setting.shape;
            shape.nvm_set = shape.nvm_set ? shape.nvm_set : planner().roomiest_set();
            comparison_.commands.push_back(planner().add(shape).create);
            attach(0, drive_.controller().supports.multiple_controllers);
        }
    }

    void attach(std::uint32_t nsid, bool to_every_path) {
        const ControllerIds ids =
            to_every_path ? read_own_controller_ids(drive_) : ControllerIds{drive_.controller().controller_id};
        comparison_.commands.push_back(attachment_command(Attachment::attach, nsid, ids));
    }

    Comparison& comparison_;
    Drive& drive_;
    std::optional<NamespacePlanner> planner_;  ///< made only when needed, since a drive need not manage namespaces
    std::vector<Wish> wishes_;
    std::vector<AllocatedNamespace> attached_;
    std::vector<AllocatedNamespace> detached_;
    std::vector<Found> spare_;  ///< those that count for no wish
};

}  // namespace

void compare_namespaces(Comparison& comparison, const std::vector<NamespaceSetting>& wanted) {
    if (!wanted.empty()) {
        NamespaceComparison(comparison).run(wanted);
    }
}

}  // namespace nvmelens
