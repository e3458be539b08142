#pragma once

#include <cstdint>
#include <string>

#include "nvmelens/change.hpp"
#include "nvmelens/host.hpp"

// Attaching, detaching and deleting a namespace. Each planner throws Error (unsupported) if the drive does not manage
// namespaces, and (usage), listing the choices, for a namespace or controller that it does not have.

namespace nvmelens {

struct AttachmentState {
    std::uint32_t nsid = 0;
    bool exists = false;
    ControllerIds controller_ids{};  ///< that it is attached to, of any host

    friend bool operator==(const AttachmentState&, const AttachmentState&) = default;
};

/// Plans to attach the namespace to those of `controllers` that lack it; none means the one that was opened.
/// Throws Error (usage) if it would have several, and cannot be shared.
Plan<AttachmentState> plan_attach_namespace(Drive& drive, std::uint32_t nsid, ControllerIds controllers = {});

/// The reverse. Its data stays. Throws Error (usage), saying by what, if `host` uses the namespace.
Plan<AttachmentState> plan_detach_namespace(const Host& host, Drive& drive, std::uint32_t nsid,
                                            ControllerIds controllers = {});

/// Plans to delete one namespace, and its data. Throws Error (usage) unless `serial` is the drive's, if `host` uses the
/// namespace, or if it is attached to a controller that is not among this host's live ones.
Plan<AttachmentState> plan_delete_namespace(const Host& host, Drive& drive, std::uint32_t nsid,
                                            const std::string& serial);

}  // namespace nvmelens
