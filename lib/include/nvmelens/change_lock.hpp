#pragma once

#include <chrono>
#include <memory>

#include "nvmelens/topology.hpp"

namespace nvmelens {

/// Keeps other changes off a live drive, through whichever of its controllers they come. change_drive() and
/// Host::open_to_change() take it themselves, so do not hold one when you call them. Reading needs no lock.
///
/// It is flock(2) on the controllers' nodes, so it needs no file of its own and ends with the process.
class ChangeLock {
public:
    /// Throws Error (timeout) if another change still holds the drive after `wait`.
    ChangeLock(const DriveNode& drive, std::chrono::milliseconds wait);
    ChangeLock(const ChangeLock&) = delete;
    ChangeLock& operator=(const ChangeLock&) = delete;
    ~ChangeLock();

private:
    struct Held;
    std::unique_ptr<Held> held_;
};

}  // namespace nvmelens
