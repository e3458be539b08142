#include "saved_page.hpp"

#include <algorithm>
#include <array>

#include "cli/shared/reading.hpp"
#include "nvmelens/hex_dump.hpp"
#include "nvmelens/input.hpp"
#include "nvmelens/snapshot.hpp"

namespace nvmelens::cli {
namespace {

/// Whether smartctl's dump is of this section's page. Of the others, it reads only what it is told to.
bool is_page_of(const DumpedPage& page, std::optional<Section> section) {
    struct Source {
        std::uint8_t opcode, selector;
        Section section;
    };
    constexpr std::array<Source, 6> sources{{
        {opcode::identify, cns::controller, Section::controller},
        {opcode::identify, cns::namespace_data, Section::namespaces},
        {opcode::get_log, log_id::error_information, Section::error_log},
        {opcode::get_log, log_id::smart, Section::health},
        {opcode::get_log, log_id::firmware_slots, Section::firmware_slots},
        {opcode::get_log, log_id::self_test, Section::self_tests},
    }};
    return page.opcode == 0 || std::ranges::all_of(sources, [&](const Source& source) {
               return (page.opcode == source.opcode && page.selector == source.selector) == (section == source.section);
           });
}

Bytes dumped_page(const std::vector<DumpedPage>& dumps, const ChosenPage& kind) {
    Bytes bytes;
    for (const DumpedPage& dump : dumps) {
        if (is_page_of(dump, kind.section)) {
            if (!bytes.empty() && !kind.may_go_on) {
                throw Error(ErrorKind::usage, "it holds smartctl's dumps of several such pages; keep only one");
            }
            bytes.insert(bytes.end(), dump.bytes.begin(), dump.bytes.end());
        }
    }
    if (bytes.empty()) {
        throw Error(ErrorKind::usage, "it holds smartctl's dump of another kind of page; check the kind");
    }
    return bytes;
}

/// A page may have been saved with a longer buffer. Any other excess means another kind of page, or stray text.
Bytes page_bytes(const std::string& contents, const ChosenPage& kind) {
    const std::vector<DumpedPage> dumps = parse_smartctl_dumps(to_utf8(contents));
    Bytes page = dumps.empty() ? parse_saved_page(contents, kind.page_bytes) : dumped_page(dumps, kind);
    if (!kind.may_go_on && page.size() > kind.page_bytes &&
        (page.size() % kind.page_bytes != 0 || !all_zero(ByteView(page).subspan(kind.page_bytes)))) {
        throw Error(ErrorKind::usage,
                    fmt::format("it holds {} bytes, but this kind of page ends at offset {}; check the "
                                "kind, and that the file holds nothing else",
                                page.size(), kind.page_bytes));
    }
    return page;
}

std::vector<DriveReport> reports_in(const std::string& contents, const std::string& path, Section section) {
    std::vector<DriveReport> reports;
    // If it holds none it is a dump, or that reader's error says more.
    parse_reports(contents, path, [&](DriveReport report) { reports.push_back(std::move(report)); },
                  {.replay = section_reader({{Section::controller, Section::supports, section}})});
    return reports;
}

/// The section's value, or the one item of it that a page holds.
Value part_of(const DriveReport& report, Section section, const ChosenPage& kind) {
    if (section == Section::controller) {
        return describe_drive(report, {Section::controller, Section::supports});
    }
    Value drive = describe_drive(report, {section});
    Value& value = drive.at(to_string(section));
    auto* const items = value.get<Array>();
    if (items == nullptr || kind.shape().type == Type::array) {
        return std::move(value);
    }
    if (items->size() != 1 || items->front().get<Object>() == nullptr || section == Section::performance) {
        throw Error(ErrorKind::usage,
                    "it does not hold just one page of this kind; read it with `nvmelens inventory --from FILE`");
    }
    return std::move(items->front());
}

PageOrReport read_page(const std::string& contents, const std::string& path, const ChosenPage& kind) {
    const std::optional<Section> section = kind.section;
    std::vector<DriveReport> reports = section ? reports_in(contents, path, *section) : std::vector<DriveReport>();
    if (!section || reports.empty()) {
        return {page_bytes(contents, kind)};
    }
    // Beside a report, a whole dump is the better witness.
    std::optional<Error> dump_fault;
    try {
        if (Bytes bytes = page_bytes(contents, kind); bytes.size() >= kind.page_bytes) {
            return {std::move(bytes)};
        }
    } catch (const Error& error) {
        dump_fault = error;
    }
    std::erase_if(reports,
                  [&](const DriveReport& report) { return !report.holds(*section) || !report.recorded(*section); });
    if (reports.empty()) {
        throw Error(
            ErrorKind::usage,
            fmt::format(
                "it holds a report, but no {} in it; `nvmelens inventory --from FILE` shows what it has. As a dump, {}",
                kind.name, dump_fault ? dump_fault->what() : "it is too short"));
    }
    if (reports.size() > 1) {
        throw Error(ErrorKind::usage,
                    fmt::format("it holds this page of {} drives; read them with `nvmelens inventory --from FILE`",
                                reports.size()));
    }
    Value result = part_of(reports.front(), *section, kind);
    return {.report = std::move(reports.front()), .result = std::move(result)};
}

}  // namespace

PageOrReport load_page(const std::string& path, const ChosenPage& kind) {
    const std::string contents = read_input(path, max_saved_page_bytes);
    try {
        return read_page(contents, path, kind);
    } catch (const Error& error) {
        throw in_file(path, error);
    }
}

}  // namespace nvmelens::cli
