#include "cli/shell/output.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <climits>

#include "nvmelens/error.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens::cli {
namespace {

/// Follows symbolic links, so that the link is kept and its target is replaced.
std::string link_target(std::string path) {
    std::array<char, PATH_MAX> target{};
    for (int hops = 0; hops < 40; ++hops) {
        const ssize_t length = ::readlink(path.c_str(), target.data(), target.size());
        if (length <= 0) {
            break;
        }
        path.erase(target[0] == '/' ? 0 : path.rfind('/') + 1);
        path.append(target.data(), static_cast<std::size_t>(length));
    }
    return path;
}

/// Whether `path` names a descriptor. The shell may have opened that to append, so its file must not be replaced.
bool names_descriptor(const std::string& path) {
    return path == "/dev/stderr" || path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/");
}

/// Memory devices such as /dev/null, and terminals. Any other device could be harmed, and we run as root.
bool is_harmless_device(dev_t device) {
    const unsigned number = major(device);
    constexpr unsigned memory = 1;
    return (number == memory && (minor(device) == 3 || minor(device) == 5 || minor(device) == 7)) || number == 4 ||
           number == 5 || (number >= 136 && number <= 143);
}

}  // namespace

void reserve_standard_descriptors() {
    for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        // open() takes the lowest free number, and a descriptor of O_PATH can be neither read nor written.
        if (::fcntl(fd, F_GETFD) < 0) {
            ::open("/dev/null", O_PATH | O_CLOEXEC);
        }
    }
}

int write_all(int fd, std::string_view text) {
    while (!text.empty()) {
        const ssize_t count = ::write(fd, text.data(), text.size());
        if (count < 0 && errno == EAGAIN) {
            pollfd writable{.fd = fd, .events = POLLOUT};
            ::poll(&writable, 1, -1);
        } else if (count < 0 && errno != EINTR) {
            return errno;
        }
        text.remove_prefix(count < 0 ? 0 : static_cast<std::size_t>(count));
    }
    return 0;
}

void tell(std::string_view line) {
    write_all(STDERR_FILENO, printable(line) + "\n");
}

bool is_same_file(const std::string& first, const std::string& second) {
    struct stat one{};
    struct stat other{};
    return ::stat(first.c_str(), &one) == 0 && ::stat(second.c_str(), &other) == 0 && S_ISREG(one.st_mode) &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

OutputFile::OutputFile(const std::string& path) : path_(path) {
    struct stat old{};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    if (path == "-" || path == "/dev/stdout") {
        fd_ = ::dup(STDOUT_FILENO);
    } else if (exists && (!S_ISREG(old.st_mode) || names_descriptor(path))) {
        open_stream(old.st_mode, old.st_rdev);
    } else {
        path_ = link_target(path);
        open_replacement();
    }
    if (fd_ < 0) {
        throw os_failure(errno, ErrorKind::usage, "cannot write " + path, "; name a file in a writable directory");
    }
    if (exists && !temporary_.empty()) {
        // Only root can keep the old owner. Anyone else keeps the mode, without its setuid and setgid bits.
        const bool owned = ::fchown(fd_, old.st_uid, old.st_gid) == 0;
        ::fchmod(fd_, old.st_mode & (owned ? 07777U : 0777U));
    }
}

OutputFile::~OutputFile() {
    ::close(fd_);
    if (named_) {
        ::unlink(temporary_.c_str());
    }
}

void OutputFile::open_stream(unsigned mode, unsigned long long device) {
    if (!S_ISFIFO(mode) && !S_ISREG(mode) && !(S_ISCHR(mode) && is_harmless_device(device))) {
        throw Error(ErrorKind::usage, fmt::format("{} is a {}, which is never written to; name a file", path_,
                                                  S_ISDIR(mode) ? "directory" : "device or socket"));
    }
    fd_ = ::open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
}

void OutputFile::open_replacement() {
    const std::string directory = path_.substr(0, path_.rfind('/') + 1);
    temporary_ = fmt::format("{}.nvmelens.{}.{}.tmp", directory, ::getpid(),
                             std::chrono::steady_clock::now().time_since_epoch().count());
    // A file without a name leaves nothing behind when we are killed. Naming it later needs /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
        fd_ = ::open((directory + ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    }
    if (fd_ < 0) {
        fd_ = ::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
        named_ = fd_ >= 0;
    }
}

int OutputFile::publish() {
    if (::fsync(fd_) != 0) {
        return errno;
    }
    const std::string unnamed = fmt::format("/proc/self/fd/{}", fd_);
    if (!named_ && ::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
        return errno;
    }
    named_ = ::rename(temporary_.c_str(), path_.c_str()) != 0;
    return named_ ? errno : 0;
}

void OutputFile::replace_with(std::span<const std::string> pieces) {
    int error = 0;
    for (const std::string& piece : pieces) {
        error = error != 0 ? error : write_all(fd_, piece);
    }
    if (error == 0 && !temporary_.empty()) {
        error = publish();
    }
    if (error != 0) {
        throw os_failure(error, ErrorKind::device, "cannot write " + (path_ == "-" ? "standard output" : path_),
                         temporary_.empty() ? "" : "; the old file is untouched, so make room");
    }
}

}  // namespace nvmelens::cli
