#include "cli/shell/diagnostics.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <set>

#include "cli/render/glossary.hpp"
#include "cli/shell/output.hpp"
#include "cli/shell/terminal.hpp"
#include "nvmelens/topology.hpp"

namespace nvmelens::cli {
namespace {

/// Groups messages that differ only in their subject, in order of first appearance.
class Diagnostics {
public:
    /// `message` may start with its subject: "nvme0: ...", "skipped FILE: ...".
    void add(std::string_view kind, const std::string& message) {
        const std::size_t colon = kind == warning ? message.find(": ") : std::string::npos;
        const std::string text = colon == std::string::npos ? message : message.substr(colon);
        const auto [entry, is_new] = position_of_.try_emplace(std::string(kind) + text, groups_.size());
        if (is_new) {
            groups_.push_back({kind, text});
        }
        groups_[entry->second].subjects.push_back(message.substr(0, colon == std::string::npos ? 0 : colon));
    }

    [[nodiscard]] std::vector<std::string> lines() const {
        constexpr std::size_t most_repeats = 2;
        std::vector<std::string> all;
        for (const auto& [kind, text, subjects] : groups_) {
            if (subjects.size() > most_repeats && !subjects[0].empty()) {
                all.push_back(fmt::format("{}{} and {} more ({} in all){}", kind, subjects[0], subjects.size() - 1,
                                          subjects.size(), text));
                continue;
            }
            for (const std::string& subject : std::set(subjects.begin(), subjects.end())) {
                all.push_back(fmt::format("{}{}{}", kind, subject, text));
            }
        }
        return all;
    }

    static constexpr std::string_view warning = "warning: ";
    static constexpr std::string_view error = "nvmelens: ";

private:
    struct Group {
        std::string_view kind;
        std::string text;
        std::vector<std::string> subjects{};
    };

    std::vector<Group> groups_;
    std::map<std::string, std::size_t> position_of_;
};

}  // namespace

void print_diagnostics(View envelope, Format format, bool explain) {
    Diagnostics diagnostics;
    const auto add_all = [&](View owner, const std::string& subject) {
        for (const View warning : owner["warnings"].items()) {
            if (format == Format::json || format == Format::ndjson || warning["id"].text() != "value_too_large") {
                diagnostics.add(Diagnostics::warning, subject + warning["message"].text());
            }
        }
        for (const View error : owner["errors"].items()) {
            diagnostics.add(Diagnostics::error, error["message"].text());
        }
    };
    for (const View drive : envelope["drives"].items()) {
        add_all(drive, short_name(drive["device"].text()) + ": ");
    }
    add_all(envelope, "");
    const std::vector<std::string> lines = diagnostics.lines();
    std::ranges::for_each(lines, tell_wrapped);
    // Explain abbreviations only on a terminal, to keep them out of log files.
    if (!lines.empty() && ::isatty(STDERR_FILENO) != 0) {
        Terminal terminal = terminal_at(STDERR_FILENO);
        terminal.explain = explain;
        write_all(STDERR_FILENO, legend_for(join(lines), terminal));
    }
}

}  // namespace nvmelens::cli
