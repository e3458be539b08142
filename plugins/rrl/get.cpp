#include <map>

#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "level.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens::cli {
namespace {

void draw_recovery(Screen& screen, View recovery, std::size_t indent) {
    std::map<std::optional<std::int64_t>, std::vector<std::string>> sets_by_level;
    for (const View entry : recovery["levels"].items()) {
        sets_by_level[entry["level"].integer()].push_back(entry["nvm_set"].text());
    }
    Grid grid{.indent = indent,
              .rows = {{{"supported"}, {shown(recovery["supported_levels"]) + " (higher means less error recovery)"}}}};
    for (const auto& [level, sets] : sets_by_level) {
        const std::string where =
            sets[0].empty() ? "the whole drive" : (sets.size() == 1 ? "NVM Set " : "NVM Sets ") + join(sets);
        grid.rows.push_back({{recovery["select"].text()},
                             {(level ? shown_level(static_cast<unsigned>(*level)) : "-") + " on " + where}});
    }
    for (const Member& member : recovery["capabilities"].members()) {
        grid.rows.push_back({{caption(*member.field)}, cell(View(member))});
    }
    screen.add(grid);
}

void run_rrl_get(Context& context) {
    const SectionQuery query{.recovery_set = context.arguments.number<std::uint16_t>(shared().nvm_set),
                             .recovery_select = chosen_select(context.arguments)};
    read_drives(context, request_for(Section::read_recovery), pages_of(opcode::get_features, feature_id::read_recovery),
                query);
}

}  // namespace

SectionSpec read_recovery_section() {
    return {
        .section = Section::read_recovery,
        .title = "Read recovery",
        .draw = draw_recovery,
    };
}

CommandSpec rrl_get_command() {
    return {
        .name = "rrl get",
        .summary = "Show the supported and current Read Recovery Levels",
        .description =
            "A drive with NVM Sets has a level per set. The feature has no page, so hex and binary give each "
            "reply's completion dword.",
        .options = {shared().nvm_set, shared().select},
        .examples = {{"--demo", "Show every level"},
                     {"nvme0 --set 1 --sel saved --demo", "See what a set has after power-on"}},
        .run = run_rrl_get,
        .draw =
            [](View envelope, Screen& screen) {
                draw_each_drive(envelope, screen, "read_recovery", draw_recovery, "Read Recovery Levels");
            },
    };
}

}  // namespace nvmelens::cli
