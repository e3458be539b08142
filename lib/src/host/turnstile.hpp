#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "base/descriptor.hpp"

struct flock;

namespace nvmelens {

/// Lets at most two commands, from all processes together, into a drive at once, so that a hung one cannot collect
/// processes in state D. Where locks do not work, it lets every command in.
class Turnstile {
public:
    /// `lock_node` is the same for every path to a drive and every process; `path` tells this path from the others.
    Turnstile(const std::string& lock_node, std::uint32_t path, std::chrono::milliseconds deadline);

    /// Takes a turn, unless two are taken, or a command on this path is past its deadline.
    bool try_enter();

    /// Waits for a turn, for up to two deadlines, and returns 0 once it has one. Otherwise it returns:
    /// - EBUSY, if the deadline has passed and the drive is still answering others;
    /// - EALREADY, if the commands in the drive have gone unanswered for their deadline, or for ours;
    /// - ECANCELED, once `abandoned` says so.
    int wait_to_enter(const std::function<bool()>& abandoned);

    void leave();

private:
    struct Occupant {
        std::chrono::milliseconds due;
        bool same_path;

        friend bool operator==(const Occupant&, const Occupant&) = default;
    };

    [[nodiscard]] bool is_overdue(std::chrono::milliseconds margin) const;
    [[nodiscard]] std::optional<Occupant> occupant(int seat) const;
    void control(int request, struct flock& range) const;

    Descriptor node_;
    off_t own_length_;
    std::chrono::milliseconds deadline_;
};

}  // namespace nvmelens
