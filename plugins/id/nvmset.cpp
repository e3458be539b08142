#include <algorithm>
#include <map>

#include "cli/shared/reading.hpp"

namespace nvmelens::cli {
namespace {

void draw_sets(Screen& screen, View sets, std::size_t indent) {
    draw_list(screen, sets,
              {"id", "endurance_group", "total_bytes", "unallocated_bytes", "optimal_write_bytes", "random_read_ns"},
              indent);
}

Value decode_id_nvmset(SavedPage& page) {
    std::vector<NvmSet> sets;
    for (std::size_t at = 0; at == 0 || at < page.bytes.size(); at += identify_bytes) {
        std::ranges::copy(decode_nvm_sets(ByteView(page.bytes).subspan(at), page.notes), std::back_inserter(sets));
    }
    return to_value(sets);
}

void run_id_nvmset(Context& context) {
    // Only a drive with sets has a tree, so only its namespaces are read.
    SectionChoice request = request_for(Section::nvm_sets);
    request.sections.insert(Section::namespaces);
    request.needs = Section::nvm_sets;
    read_drives(context, request, pages_of(opcode::identify, cns::nvm_set_list));
}

void add_set(Grid& grid, View set, const std::vector<View>& namespaces, bool last) {
    grid.rows.push_back({{(last ? "└─set " : "├─set ") + shown(set["id"])},
                         cell(set["total_bytes"]),
                         cell(set["optimal_write_bytes"]),
                         cell(set["random_read_ns"])});
    const std::string trunk = last ? "  " : "│ ";
    const bool has_room = set["unallocated_bytes"].number() > 0;
    for (const View& entry : namespaces) {
        const std::string device = entry["device"].null() ? "" : " (" + short_name(entry["device"].text()) + ")";
        const char* const branch = &entry == &namespaces.back() && !has_room ? "└─" : "├─";
        grid.rows.push_back({{fmt::format("{}{}namespace {}{}", trunk, branch, shown(entry["nsid"]), device)},
                             cell(entry["size_bytes"])});
    }
    if (has_room) {
        grid.rows.push_back({{trunk + "└─unallocated"}, cell(set["unallocated_bytes"])});
    }
}

void draw_tree(Screen& screen, View drive) {
    std::map<std::optional<std::int64_t>, std::vector<View>> sets_by_group;
    std::map<std::optional<std::int64_t>, std::vector<View>> namespaces_by_set;
    for (const View set : drive["nvm_sets"].items()) {
        sets_by_group[set["endurance_group"].integer()].push_back(set);
    }
    for (const View entry : drive["namespaces"].items()) {
        namespaces_by_set[entry["nvm_set"].integer()].push_back(entry);
    }
    Grid grid{.indent = 2, .headings = {"", "SIZE", "OPTIMAL WRITE", "4K READ"}};
    for (const auto& [group, sets] : sets_by_group) {
        grid.rows.push_back({{group ? fmt::format("endurance group {}", *group) : "no endurance group", Style::bold}});
        for (const View& set : sets) {
            add_set(grid, set, set["id"].null() ? std::vector<View>() : namespaces_by_set[set["id"].integer()],
                    &set == &sets.back());
        }
    }
    screen.add(grid);
}

void draw_id_nvmset(View envelope, Screen& screen) {
    for (const View drive : drives_with(envelope, screen, "nvm_sets", "NVM Sets")) {
        draw_title(screen, drive);
        draw_tree(screen, drive);
    }
}

}  // namespace

SectionSpec nvm_sets_section() {
    return {
        .section = Section::nvm_sets,
        .title = "NVM Sets",
        .draw = draw_sets,
        .page = PageKind{"id-nvmset", 4096, true, shape_of<std::vector<NvmSet>>, decode_id_nvmset, draw_sets,
                         "Identify NVM Set List"},
    };
}

CommandSpec id_nvmset_command() {
    return {
        .name = "id nvmset",
        .alias = "id-nvmset",
        .summary = "Draw the NVM Sets as a tree of groups, sets and namespaces",
        .description = "Every page of the list is read, however many sets there are.",
        .examples = {{"--demo", "See where the namespaces lie, and what room is left"}},
        .run = run_id_nvmset,
        .draw = draw_id_nvmset,
    };
}

}  // namespace nvmelens::cli
