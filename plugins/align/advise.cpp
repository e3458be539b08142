#include <algorithm>

#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "nvmelens/advice.hpp"
#include "nvmelens/text.hpp"
#include "usable.hpp"

namespace nvmelens::cli {
namespace {

struct NamespaceAdvice {
    std::uint32_t nsid = 0;
    std::vector<Advice> advice;
};

}  // namespace

}  // namespace nvmelens::cli

namespace nvmelens {
using namespace cli;

template <>
const Fields<Advice>& fields_of() {
    static const Fields<Advice> table{
        "advice",
        {
            {"tool", &Advice::tool, "The program that takes the options"},
            {"options", &Advice::options, "One word of its command line each; none if its defaults are fine"},
            {"reason", &Advice::reason, "The fields behind them, and any limit that changed them"},
        },
    };
    return table;
}

template <>
const Fields<NamespaceAdvice>& fields_of() {
    static const Fields<NamespaceAdvice> table{
        "advice_list",
        {
            {"nsid", &NamespaceAdvice::nsid, "The namespace"},
            {"advice", &NamespaceAdvice::advice, "An entry per tool"},
        },
    };
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

void run_align_advise(Context& context) {
    with_drive(context, [&](Drive& drive, const Target& target) {
        const std::uint32_t nsid = choose_namespace(drive, chosen_nsid(context.arguments, target));
        const auto [identity, alignment, queue, passthrough_only] = read_usable(drive, nsid);
        if (passthrough_only) {
            throw Error(ErrorKind::unsupported,
                        fmt::format("namespace {} is disabled as a block device, so no tool can use it; `nvmelens id "
                                    "ns` shows its format",
                                    nsid));
        }
        const std::optional<Hint>& unit = alignment.write.alignment;
        if (target.partition && unit && unit->plausible && target.partition->start_bytes % unit->bytes != 0) {
            drive.notes().warnings.push_back(
                {"partition_misaligned",
                 short_name(target.partition->device) +
                     " itself is misaligned, which no option mends; see `nvmelens align audit`"});
        }
        const AdvisedDevice device{queue,
                                   target.partition ? std::optional(target.partition->size_bytes) : std::nullopt};
        context.outcome.result = to_value(NamespaceAdvice{nsid, advise_device(identity, alignment, device)});
    });
}

void draw_align_advise(View envelope, Screen& screen) {
    draw_title(screen, envelope["drives"].items().at(0));
    screen.text("namespace " + envelope["result.nsid"].text(), 2);
    std::string said;
    const std::vector<View> entries = envelope["result.advice"].items();
    for (const View entry : entries) {
        std::vector<std::string> words{entry["tool"].text()};
        std::ranges::transform(entry["options"].items(), std::back_inserter(words), &View::text);
        const std::string reason = entry["reason"].text();
        if (words.size() == 1 && reason == said) {
            continue;
        }
        const auto same_reason = [&](View other) { return other["reason"].text() == reason; };
        const bool of_one_tool = words.size() > 1 || std::ranges::count_if(entries, same_reason) == 1;
        screen.gap();
        if (of_one_tool) {
            screen.command(join(words, " "), 2, Style::bold);
        }
        screen.text(reason, of_one_tool ? 6 : 2);
        said = reason;
    }
}

}  // namespace

CommandSpec align_advise_command() {
    return {
        .name = "align advise",
        .summary = "Print ready options for mkfs, ZFS, LVM, mdadm, Ceph, sfdisk and fio",
        .description =
            "It only prints. Alignment comes from NPWA and granularity from NPWG. Each option meets the hint that it "
            "cites or is the tool's default, and an implausible hint is never used.",
        .access = Access::one_drive,
        .options = {shared().nsid},
        .formats = text_formats(),
        .examples = {{"nvme1n1 --demo", "Get the options for a drive that writes in units of 64 KiB"}},
        .results = shapes<NamespaceAdvice>,
        .run = run_align_advise,
        .draw = draw_align_advise,
    };
}

}  // namespace nvmelens::cli
