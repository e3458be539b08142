// A passthrough ioctl cannot be interrupted, and a process cannot exit while one of its threads is in one. So the
// ioctls run in a helper process, which the caller can leave behind.

#include "host/deadline.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <string>
#include <system_error>
#include <thread>

#include "base/descriptor.hpp"

namespace nvmelens {
namespace {

using Clock = std::chrono::steady_clock;
using Header = std::array<std::uint32_t, 10>;  // the last word is the length of the bytes that follow

/// One end of the socket pair. Its functions return 0 or an errno.
class Channel {
public:
    Channel(int socket, Clock::time_point limit) : socket_(socket), limit_(limit) {}

    [[nodiscard]] int send(Header header, const Bytes& body) const {
        header.back() = static_cast<std::uint32_t>(body.size());
        std::string message(reinterpret_cast<const char*>(header.data()), sizeof header);
        message.append(reinterpret_cast<const char*>(body.data()), body.size());
        for (std::size_t done = 0; done < message.size();) {
            const ssize_t count = ::send(socket_, message.data() + done, message.size() - done, MSG_NOSIGNAL);
            if (count < 0 && errno != EINTR) {
                return errno;
            }
            done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        }
        return 0;
    }

    [[nodiscard]] int receive(Header& header, Bytes& body) const {
        if (const int error = fill(reinterpret_cast<std::uint8_t*>(header.data()), sizeof header)) {
            return error;
        }
        body.resize(header.back());
        return fill(body.data(), body.size());
    }

private:
    [[nodiscard]] int fill(std::uint8_t* buffer, std::size_t length) const {
        for (std::size_t done = 0; done < length;) {
            const ssize_t count = ::recv(socket_, buffer + done, length - done, MSG_DONTWAIT);
            if (count > 0) {
                done += static_cast<std::size_t>(count);
            } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
                return EPIPE;
            } else if (!wait()) {
                return ETIMEDOUT;
            }
        }
        return 0;
    }

    [[nodiscard]] bool wait() const {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(limit_ - Clock::now()).count();
        pollfd readable{.fd = socket_, .events = POLLIN};
        if (left > 0) {
            ::poll(&readable, 1, static_cast<int>(std::min<decltype(+left)>(left, INT_MAX)));
        }
        return left > 0;
    }

    int socket_;
    Clock::time_point limit_;
};

/// A helper that is stuck must not hold the caller's pipes open, or whoever reads them would wait for it too.
void keep_only_as_input(int socket) {
    ::dup2(socket, STDIN_FILENO);
#ifdef SYS_close_range
    if (::syscall(SYS_close_range, 1U, ~0U, 0U) == 0) {
        return;
    }
#endif
    const long limit = std::min(::sysconf(_SC_OPEN_MAX), 65536L);
    for (int fd = 1; fd < limit; ++fd) {
        ::close(fd);
    }
}

[[noreturn]] void serve(Transport& transport, int socket) noexcept {
    keep_only_as_input(socket);
    const Channel channel(STDIN_FILENO, Clock::time_point::max());
    Header h{};
    Bytes payload;
    while (channel.receive(h, payload) == 0) {
        const auto opcode = static_cast<std::uint8_t>(h[0]);
        const Reply reply = transport.submit({opcode, h[1], h[2], h[3], h[4], h[5], h[6], h[7], h[8], payload});
        if (channel.send({static_cast<std::uint32_t>(reply.os_error), reply.status, reply.result}, reply.data) != 0) {
            break;
        }
    }
    ::_exit(0);
}

void reap(pid_t helper) {
    while (::waitpid(helper, nullptr, 0) < 0 && errno == EINTR) {
    }
}

/// Reaps a stuck helper once its ioctl returns. Unlike that ioctl, a thread in waitpid() does not delay the exit.
void reap_in_background(pid_t helper) {
    // The thread inherits a full mask, so that it takes none of the caller's signals.
    sigset_t all;
    sigset_t previous;
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &previous);
    try {
        std::thread(reap, helper).detach();
    } catch (const std::system_error&) {
        ::waitpid(helper, nullptr, WNOHANG);
    }
    ::pthread_sigmask(SIG_SETMASK, &previous, nullptr);
}

class DeadlineTransport final : public Transport {
public:
    DeadlineTransport(std::unique_ptr<Transport> inner, std::chrono::milliseconds deadline, HelperStart when)
        : inner_(std::move(inner)), deadline_(deadline) {
        if (when == HelperStart::at_once) {
            failure_ = start();
        }
    }

    ~DeadlineTransport() override {
        if (helper_ > 0) {
            // A stuck helper dies of this as soon as its ioctl returns.
            ::kill(helper_, SIGKILL);
            if (failure_ == ETIMEDOUT) {
                reap_in_background(helper_);
            } else {
                reap(helper_);
            }
        }
    }

    Reply submit(const Command& c) override {
        if (helper_ <= 0 && failure_ == 0) {
            failure_ = start();
        }
        const Channel channel(socket_.get(), Clock::now() + deadline_);
        Header header{c.opcode, c.nsid, c.cdw10, c.cdw11, c.cdw12, c.cdw13, c.cdw14, c.cdw15, c.read_length};
        Bytes data;
        if (failure_ == 0) {
            failure_ = channel.send(header, c.payload);
        }
        if (failure_ == 0) {
            failure_ = channel.receive(header, data);
        }
        if (failure_ == 0 && (header[0] == ETIMEDOUT || header[0] == EALREADY)) {
            // The helper gave up waiting for its turn, and would wait as long for the next.
            failure_ = static_cast<int>(header[0]);
        }
        if (failure_ != 0) {
            return {.os_error = failure_};
        }
        return {static_cast<int>(header[0]), static_cast<std::uint16_t>(header[1]), header[2], std::move(data)};
    }

private:
    int start() {
        std::array<int, 2> ends{};
        if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
            return errno;
        }
        socket_ = Descriptor(ends[0]);
        const Descriptor far_end(ends[1]);
        helper_ = ::fork();
        if (helper_ == 0) {
            serve(*inner_, far_end.get());
        }
        // fork() says EAGAIN for want of resources, which from a drive would mean "not live".
        return helper_ < 0 ? ENOMEM : 0;
    }

    std::unique_ptr<Transport> inner_;
    std::chrono::milliseconds deadline_;
    Descriptor socket_;
    pid_t helper_ = 0;
    int failure_ = 0;
};

}  // namespace

std::unique_ptr<Transport> with_deadline(std::unique_ptr<Transport> inner, std::chrono::milliseconds deadline,
                                         HelperStart start) {
    return std::make_unique<DeadlineTransport>(std::move(inner), deadline, start);
}

std::unique_ptr<Transport> with_deadline(std::unique_ptr<Transport> inner, std::chrono::milliseconds deadline) {
    return with_deadline(std::move(inner), deadline, HelperStart::when_needed);
}

}  // namespace nvmelens
