#include "cli/shared/changing.hpp"
#include "cli/shared/options.hpp"
#include "level.hpp"
#include "nvmelens/set_recovery.hpp"

namespace nvmelens::cli {
namespace {

Option level_option() {
    return {"-l,--level", "LEVEL", "0 to 15, or a name", {"default", "fast-fail"}, true};
}

const Option all_sets_option{"--all-sets", "", "Change every NVM Set"};

std::vector<std::uint16_t> changed_sets(const Change<RecoveryState>& change) {
    const auto saved = [](const RecoveryState& state, std::size_t i) {
        return state.saved_levels ? state.saved_levels->at(i).level : 0;
    };
    std::vector<std::uint16_t> sets;
    if (change.after && change.after->levels.size() == change.before.levels.size()) {
        for (std::size_t i = 0; i < change.before.levels.size(); ++i) {
            if (change.after->levels[i] != change.before.levels[i] ||
                saved(*change.after, i) != saved(change.before, i)) {
                sets.push_back(change.before.levels[i].nvm_set.value_or(0));
            }
        }
    } else {
        // Nothing could be read back, so the commands that succeeded have to tell.
        for (std::size_t i = 0; i < change.results.size(); ++i) {
            sets.push_back(static_cast<std::uint16_t>(change.commands[i].cdw11));
        }
    }
    std::erase(sets, 0);
    return sets;
}

}  // namespace

}  // namespace nvmelens::cli

namespace nvmelens {
using namespace cli;

template <>
const Fields<RecoveryState>& fields_of() {
    static const Fields<RecoveryState> table{
        "recovery_state",
        {
            {"levels", &RecoveryState::levels, "The current levels of the sets that were named"},
            {"saved_levels", &RecoveryState::saved_levels, "Their saved levels; only with --save"},
        },
    };
    return table;
}

template <>
const Fields<Change<RecoveryState>>& fields_of() {
    static const auto table = change_fields<RecoveryState>(
        "recovery_change", {{"changed_sets", changed_sets, "Exactly the NVM Sets that changed, even after a failure"}});
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

unsigned chosen_level(const Arguments& arguments) {
    const std::optional<unsigned> level = parse_level(arguments.text(level_option()).value_or(""));
    if (!level) {
        throw arguments.invalid(level_option(), "0 to 15, default or fast-fail");
    }
    return *level;
}

void run_rrl_set(Context& context) {
    const Arguments& arguments = context.arguments;
    arguments.exclude(shared().nvm_set, all_sets_option);
    const RecoveryChange request{
        .level = chosen_level(arguments),
        .nvm_set = arguments.number<std::uint16_t>(shared().nvm_set),
        .all_sets = arguments.has(all_sets_option),
        .save = arguments.has(shared().save),
    };
    carry_out<RecoveryState>(context, [&](Drive& drive, const Target& target) {
        if (!target.nsids.empty()) {
            drive.notes().warnings.push_back({"wider_scope",
                                              "a level belongs to an NVM Set or the whole drive, so the namespace that "
                                              "was named does not narrow it"});
        }
        return plan_recovery_level(drive, request);
    });
}

Cell level_cell(View level) {
    return {level.null() ? "-" : shown_level(static_cast<unsigned>(level.count()))};
}

void draw_rrl_set(View envelope, Screen& screen) {
    draw_verdict(envelope, screen);
    const View result = envelope["result"];
    std::vector<std::vector<Cell>> rows;
    for (const std::string_view key : {"levels", "saved_levels"}) {
        const std::vector<View> before = result["before"][key].items();
        std::vector<View> after = result["after"][key].items();
        after.resize(before.size());
        for (std::size_t i = 0; i < before.size(); ++i) {
            const std::string scope =
                before[i]["nvm_set"].null() ? "the whole drive" : "NVM Set " + before[i]["nvm_set"].text();
            rows.push_back({{scope + (key == "levels" ? "" : ", saved")},
                            level_cell(before[i]["level"]),
                            level_cell(after[i]["level"])});
        }
    }
    draw_before_and_after(envelope, screen, std::move(rows));
    screen.gap();
    screen.text("A higher level means less error recovery: reads fail sooner, and more of them fail.", 0, Style::dim);
}

}  // namespace

CommandSpec rrl_set_command() {
    return {
        .name = "rrl set",
        .summary = "Change the Read Recovery Level",
        .description =
            "A higher level means less error recovery. A drive with several NVM Sets needs --set or --all-sets; on "
            "one without sets, the whole drive is affected.",
        .access = Access::change,
        .options = {level_option(), shared().nvm_set, all_sets_option, shared().save},
        .formats = text_formats(),
        .examples = {{"nvme0 --set 1 --level fast-fail --dry-run --demo", "See the command without sending it"},
                     {"/dev/nvme0 --all-sets --level default --save", "Return every set to level 4, for good"}},
        .results = shapes<Change<RecoveryState>>,
        .run = run_rrl_set,
        .draw = draw_rrl_set,
    };
}

}  // namespace nvmelens::cli
