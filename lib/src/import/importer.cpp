#include "import/importer.hpp"

#include <algorithm>

#include "import/json_lines.hpp"
#include "nvmelens/identity.hpp"
#include "nvmelens/input.hpp"
#include "nvmelens/topology.hpp"
#include "released/absent.hpp"

namespace nvmelens::imported {
namespace {

using pasted::Line;
constexpr std::size_t npos = std::string_view::npos;

/// The node that a line names, if it names just one.
std::string only_node(std::string_view line) {
    const std::size_t at = line.find("/dev/n");
    if (at == npos || line.find("/dev/n", at + 1) != npos) {
        return {};
    }
    const std::string_view node = line.substr(at, line.find_first_not_of("devnmgp/0123456789", at) - at);
    const bool pattern = line.substr(at + node.size(), 1).find_first_of("*?[{$") == 0;
    return pattern || controller_name(node).empty() ? "" : std::string(node);
}

/// "db17" for "root@db17:~#" and "[root@db17 ~]$".
std::string prompt_host(std::string_view line) {
    const std::size_t at = line.substr(0, line.find(' ')).find('@');
    const std::size_t end = line.find_first_of(": ", at);
    return end == npos || line.find_first_of("$#%", end) == npos ? "" : std::string(line.substr(at + 1, end - at - 1));
}

bool says_anything(const DriveReport& report) {
    return !report.model().empty() ||
           std::ranges::any_of(all_sections(), [&](Section section) { return report.holds(section); });
}

}  // namespace

void Importer::read_text(std::string_view text, const std::function<void(const std::string& json)>& each_document) {
    pasted::JsonLines json([&](const std::string& document) {
        close_text();
        each_document(document);
    });
    pasted::Lines lines(text);
    while (const std::optional<Line> line = lines.next()) {
        if (!json.read(line->text)) {
            read_line(*line);
        }
    }
    json.close();
    close_text();
}

void Importer::read_line(const Line& line) {
    constexpr std::size_t longest_line = 1024;  // the tools' own are far shorter
    if (line.text.size() > longest_line || read_caption(line.text)) {
        return;
    }
    if (SmartctlText::is_heading(line.text)) {
        nvme_cli_.close();
    } else if (nvme_cli_.starts(line)) {
        smartctl_.close();
        nvme_cli_.read(line);
        return;
    }
    if (nvme_cli_.is_open()) {
        nvme_cli_.read(line);
    } else {
        smartctl_.read(line);
    }
}

void Importer::close_text() {
    smartctl_.close();
    nvme_cli_.close();
}

/// A command line, or a heading that is only a node, ends the output above it and names the one below.
bool Importer::read_caption(std::string_view line) {
    if (line.find('@') == npos && line.find("/dev/n") == npos) {
        return false;
    }
    const std::string host = prompt_host(line);
    const std::string node = only_node(line);
    const bool command = line.find("smartctl ") < line.find("/dev/n") || line.find("nvme ") < line.find("/dev/n");
    if (host.empty() && !command && (node.empty() || pasted::name_of(line) != pasted::name_of(node))) {
        return false;
    }
    close_text();
    parts_.caption = {host.empty() ? parts_.caption.host : host, node};
    return true;
}

void Importer::read_json(JsonDocument document, const Claim& claim) {
    search(document.root, nullptr, document.open_levels, claim);
}

void Importer::search(Value& value, const Field* key, std::size_t open_levels, const Claim& claim) {
    const std::size_t below_last = open_levels > 0 ? open_levels - 1 : 0;
    if (auto* const items = value.get<Array>()) {
        for (Value& item : *items) {
            search(item, nullptr, &item == &items->back() ? below_last : 0, claim);
        }
    }
    auto* const members = value.get<Object>();
    if (members == nullptr || (claim && claim(value, open_levels > 0))) {
        return;
    }
    const ToolJson object(View(value, key), open_levels);
    const std::string name = object.name();
    if (const std::string node = "/dev/" + name.substr(name.starts_with("dev") ? 3 : 0); only_node(node) == node) {
        parts_.caption.node = node;
    }
    if (!read_smartctl_json(object, parts_) && !read_nvme_cli_json(object, parts_)) {
        for (Member& member : *members) {
            search(member.value, member.field, &member == &members->back() ? below_last : 0, claim);
        }
    } else if (object.cut()) {
        parts_.last().warnings.push_back(
            {"cut_short", "its JSON is cut short or damaged, and only the start is read; save all of it"});
    }
}

void Importer::finish(const std::string& source_file, const ImportHandlers& handlers) {
    if (handlers.passed_over) {
        std::ranges::for_each(parts_.passed_over, handlers.passed_over);
    }
    const std::vector<Draft> drives = join_parts(std::move(parts_.drafts));
    const bool several_hosts = std::ranges::any_of(drives, [&](const Draft& draft) {
        return !draft.caption.host.empty() && draft.caption.host != drives.front().caption.host;
    });
    for (const Draft& draft : drives) {
        DriveReport report = to_report(draft);
        std::string& device = report.node.device;
        // A prompt changes nothing in a single report, but several need names.
        if (device.empty() && drives.size() > 1) {
            device = draft.caption.node;
        }
        if (device.empty()) {
            device = input_name(short_name(source_file));
        }
        report.host = several_hosts ? draft.caption.host : "";
        report.source_file = source_file;
        if (says_anything(report)) {
            fill_absent(report);
            handlers.drive(std::move(report));
        }
    }
}

}  // namespace nvmelens::imported
