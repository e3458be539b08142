
#include "cli/shared/namespaces.hpp"
#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "unit.hpp"

namespace nvmelens::cli {
namespace {

void run_align_show(Context& context) {
    const auto is_own_page = [](const Command& command) {
        return matches(command, opcode::identify, cns::namespace_data) ||
               matches(command, opcode::identify, cns::nvm_namespace);
    };
    const std::optional<std::uint64_t> unit = chosen_unit(context.arguments);
    const SectionChoice choice = request_for(Section::namespaces);
    std::vector<DriveReport> reports = read_targets(context, choice, {.nsids = chosen_nsids(context.arguments)});
    apply_unit(reports, unit);
    add_reports(context, std::move(reports), choice.sections, is_own_page);
}

}  // namespace

CommandSpec align_show_command() {
    return {
        .name = "align show",
        .summary = "Show the best sizes and alignments to read, write and deallocate",
        .description =
            "Each figure is in bytes, with the field that it came from and the kernel's limit beside it. The "
            "kernel ignores NPWA and the read hints, so a difference is often normal.",
        .options = {unit_option(), shared().nsid},
        .examples = {{"nvme0n1 --demo", "Show one namespace's hints"}},
        .run = run_align_show,
        .draw = [](View envelope, Screen& screen) { draw_each_namespace(envelope, screen, draw_alignment); },
    };
}

}  // namespace nvmelens::cli
