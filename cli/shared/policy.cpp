#include "cli/shared/policy.hpp"

#include <fmt/core.h>

namespace nvmelens::cli {
namespace {

template <class Parsed>
Parsed parsed(const Arguments& arguments, const Option& option, Parsed (*parse)(std::string_view)) {
    try {
        return parse(arguments.text(option).value_or(""));
    } catch (const Error& error) {
        throw Error(ErrorKind::usage, fmt::format("{}: {}", option.name(), error.what()));
    }
}

}  // namespace

std::vector<Option> policy_options() {
    return {
        {"--ignore", "ID,...", "Make these findings info; each is ID[.WARNING][:SERIAL]"},
        {"--warn", "KEY=N,...",
         "Your own limits for a warning: percent_used, temperature_c and media_errors from N on, "
         "available_spare_percent below N"},
        {"--crit", "KEY=N,...", "The same for a critical finding"},
    };
}

CheckPolicy chosen_policy(const Arguments& arguments) {
    const std::vector<Option> options = policy_options();
    return {parsed(arguments, options[0], parse_ignore_rules), parsed(arguments, options[1], parse_health_limits),
            parsed(arguments, options[2], parse_health_limits)};
}

}  // namespace nvmelens::cli
