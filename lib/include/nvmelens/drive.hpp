#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "nvmelens/commands.hpp"
#include "nvmelens/controller.hpp"
#include "nvmelens/error.hpp"
#include "nvmelens/topology.hpp"
#include "nvmelens/transport.hpp"

namespace nvmelens {

/// One visit to a drive. It remembers every reply, so that no page is read twice; open the drive again for fresh
/// values. Functions that take a Drive throw Error when a command fails, and add lesser trouble to notes().
class Drive {
public:
    Drive(DriveNode node, std::unique_ptr<Transport> transport);

    [[nodiscard]] const DriveNode& node() const { return node_; }
    /// Identify Controller, decoded. One controller speaks for all: they run the same firmware.
    const Controller& controller();

    /// The reply to a command that changes nothing, sent only if it has not been yet. Throws Error unless it succeeded.
    const Reply& read(const Command& command);
    /// read() for a log page. Where the drive allows, it leaves pending events for whoever is waiting for them.
    const Reply& read_log(const LogRequest& request);
    /// read_log() for a page too large to remember: it is always sent, and is not among exchanges().
    Bytes read_log_once(const LogRequest& request);
    /// Whether read() would succeed without asking a drive: it did before, or a capture holds the reply.
    [[nodiscard]] bool has_reply(const Command& command) const;
    /// Sends a command that changes the drive; later reads go to the drive again. Throws Error unless it succeeded.
    const Reply& change(const Command& command);

    /// Runs `step` with `controller` as node().device, so that all its commands go there. Otherwise, one about a
    /// namespace goes to DriveNode::path_to().
    void through(const std::string& controller, const std::function<void()>& step);

    /// Every command sent so far, in order, with its reply.
    [[nodiscard]] const std::deque<Exchange>& exchanges() const { return exchanges_; }
    Notes& notes() { return notes_; }

private:
    [[nodiscard]] Command routed(Command command) const;
    const Reply& send(const Command& command);

    DriveNode node_;
    std::string opened_;   ///< node_.device outside through()
    bool pinned_ = false;  ///< inside through()
    std::unique_ptr<Transport> transport_;
    std::deque<Exchange> exchanges_;
    std::map<Command, const Reply*> remembered_;
    std::optional<Controller> controller_;
    Notes notes_;
};

/// Whether no further command is worth sending after `error`: the drive is silent, gone or off limits.
bool ends_visit(const Error& error);

/// Whether `error` is a timeout that is no sign of a silent drive: it was answering other runs, or answering slowly.
bool is_busy(const Error& error);

/// Runs `step`, and throws the first error that it adds to the drive's notes. A change must not rest on a part.
void read_in_full(Drive& drive, const std::function<void()>& step);

/// Runs `step`. An Error goes into the drive's notes, so that the caller can go on, unless it ends the visit.
/// Returns whether the step succeeded.
bool attempt(Drive& drive, const std::function<void()>& step);

/// Runs `step` through each other live I/O controller, for pages that every controller keeps for itself. A controller
/// that fails goes into the drive's notes, and ends no visit; one that a capture did not ask is passed over.
void on_other_controllers(Drive& drive, const std::function<void()>& step);

}  // namespace nvmelens
