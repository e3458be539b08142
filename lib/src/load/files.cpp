#include "load/files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <deque>
#include <filesystem>
#include <set>

#include "nvmelens/error.hpp"

namespace nvmelens {
namespace {

std::string errno_text(int number) {
    return std::generic_category().message(number);
}

class Walker {
public:
    void add_named(const std::string& path) {
        struct stat status{};
        if ((path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) != 0) {
            throw os_failure(errno, ErrorKind::usage, "cannot open " + path, "; check the path");
        }
        if (!is_new(status)) {
            return;
        }
        if (S_ISDIR(status.st_mode)) {
            add_folder(path);
        } else {
            found_.files.push_back(
                {path, S_ISREG(status.st_mode) ? static_cast<std::uint64_t>(status.st_size) : 0, true});
        }
    }

    /// Links are added last, so that a file that is also a link's target is listed under its own name.
    FoundFiles finish() {
        for (; !links_.empty(); links_.pop_front()) {
            add_entry(links_.front());
        }
        return std::move(found_);
    }

private:
    bool is_new(const struct stat& status) { return seen_.emplace(status.st_dev, status.st_ino).second; }

    /// What sos itself puts at the top of a report: the host's own folders, with thousands of files.
    static bool is_of_sos(const std::string& name) {
        constexpr std::array<std::string_view, 14> copied{"boot", "dev",  "etc", "hostname", "lib", "lib64", "opt",
                                                          "proc", "root", "run", "snap",     "sys", "usr",   "var"};
        return name.starts_with("sos_") || std::ranges::count(copied, name) > 0;
    }

    /// A sosreport names each output file after its command line. Files that someone added to the report are read as
    /// usual.
    void add_sosreport(const std::string& path, const std::filesystem::path& commands) {
        FoundFile report{path};
        std::error_code error;
        for (std::filesystem::recursive_directory_iterator each(commands, error), end; !error && each != end;
             each.increment(error)) {
            const std::string name = each->path().filename();
            const bool of_nvme = name.starts_with("nvme_") || name.starts_with("smartctl");
            if (std::error_code unused; of_nvme && each->is_regular_file(unused)) {
                report.sos_files.push_back(each->path());
            }
        }
        std::ranges::sort(report.sos_files);
        if (error || report.sos_files.empty()) {
            found_.skipped.push_back({path,
                                      error ? "the sosreport cannot be listed: " + error.message()
                                            : "the sosreport has no output of nvme-cli",
                                      static_cast<bool>(error)});
        }
        if (!report.sos_files.empty()) {
            found_.files.push_back(std::move(report));
        }
        for (std::filesystem::directory_iterator each(path, error), end; !error && each != end; each.increment(error)) {
            if (std::error_code unused; !each->is_symlink(unused) && !is_of_sos(each->path().filename())) {
                add_entry(each->path());
            }
        }
    }

    void add_folder(const std::string& path) {
        std::error_code error;
        if (const std::filesystem::path commands = std::filesystem::path(path) / "sos_commands";
            is_directory(commands, error)) {
            add_sosreport(path, commands);
            return;
        }
        error.clear();
        std::vector<std::pair<std::string, bool>> entries;
        for (std::filesystem::directory_iterator each(path, error), end; !error && each != end; each.increment(error)) {
            std::error_code unused;
            entries.emplace_back(each->path().string(), each->is_symlink(unused));
        }
        if (error) {
            found_.skipped.push_back({path, "the folder cannot be listed: " + error.message(), true});
        }
        std::ranges::sort(entries);
        for (const auto& [entry, is_link] : entries) {
            if (is_link) {
                links_.push_back(entry);
            } else {
                add_entry(entry);
            }
        }
    }

    void add_entry(const std::string& path) {
        struct stat status{};
        if (::stat(path.c_str(), &status) != 0) {
            found_.skipped.push_back(
                {path, "it cannot be opened: " + errno_text(errno), errno != ENOENT && errno != ELOOP});
        } else if (!is_new(status)) {
            found_.skipped.push_back({path, "it is a link to something that is read already"});
        } else if (S_ISDIR(status.st_mode) &&
                   (path.ends_with("/.git") || path.ends_with("/.svn") || path.ends_with("/.hg"))) {
            found_.skipped.push_back({path, "it is a folder of version control"});
        } else if (S_ISDIR(status.st_mode)) {
            add_folder(path);
        } else if (!S_ISREG(status.st_mode)) {
            found_.skipped.push_back({path, "it is a pipe, a socket or a device, not a regular file"});
        } else if (status.st_size == 0) {
            // This also skips files in /proc, which have size 0 and may block forever when read.
            found_.skipped.push_back({path, "it is empty"});
        } else {
            found_.files.push_back({path, static_cast<std::uint64_t>(status.st_size)});
        }
    }

    FoundFiles found_;
    std::set<std::pair<dev_t, ino_t>> seen_;
    std::deque<std::string> links_;
};

}  // namespace

FoundFiles find_files(const std::vector<std::string>& paths) {
    Walker walker;
    for (const std::string& path : paths) {
        walker.add_named(path);
    }
    return walker.finish();
}

}  // namespace nvmelens
