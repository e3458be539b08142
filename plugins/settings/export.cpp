#include "cli/shared/each_drive.hpp"
#include "nvmelens/settings.hpp"

namespace nvmelens::cli {
namespace {

void run_settings_export(Context& context) {
    const std::vector<Target> targets = context.targets();
    Settings settings;
    for (const std::optional<DriveSettings>& drive : read_each<DriveSettings>(context, targets, read_settings)) {
        if (drive) {
            settings.push_back(*drive);
        }
    }
    if (!settings.empty() || targets.empty()) {
        context.outcome.document = settings_json(settings);
    }
    context.outcome.draw = [](View, Screen&) {};
}

}  // namespace

CommandSpec settings_export_command() {
    return {
        .name = "settings export",
        .summary = "Print a settings file that describes the drives as they are",
        .description =
            "It has an entry for each drive, with its recovery levels, saved attributes and attached namespaces. Other "
            "features are left out, since only you know which of them are settings. The file is JSON in either format.",
        .formats = text_formats(),
        .examples = {{"/dev/nvme0 --output settings.json", "Start a file from a drive that is set up"}},
        .run = run_settings_export,
    };
}

}  // namespace nvmelens::cli
