#pragma once

#include "nvmelens/change.hpp"
#include "nvmelens/host.hpp"

namespace nvmelens {

/// The way to change a drive. It takes the drive's lock, opens it, has `planner` make a Plan from what the drive says
/// now, applies that, and reads the result back. So no other change, of any process, comes between plan and commands.
///
///     const auto change = change_drive(*host, host->find("nvme0"), [](Drive& drive) {
///         return plan_recovery_level(drive, {.level = 15, .nvm_set = 1});
///     });
///
/// It throws Error only while nothing has been changed: if the lock stays taken, or the planner refuses the request.
/// Later trouble is in the Change's `errors`. A dry run takes no lock, and works on a capture too.
/// examples/set_recovery_level.cpp is a whole program.
template <class Planner>
auto change_drive(const Host& host, const Target& target, const Planner& planner, const ChangeOptions& options = {}) {
    Drive drive = options.dry_run ? host.open(target) : host.open_to_change(target, options);
    auto change = apply(drive, planner(drive), options.dry_run);
    change.notes = drive.notes();
    return change;
}

}  // namespace nvmelens
