#include "cli/shared/verdict.hpp"

#include "nvmelens/text.hpp"

namespace nvmelens::cli {

Style state_style(std::string_view state) {
    return state == "critical"  ? Style::bad
           : state == "warning" ? Style::caution
           : state == "ok"      ? Style::good
                                : Style::dim;
}

Cell verdict_cell(View drive) {
    const std::string state = drive["verdict.state"].text();
    std::vector<std::string> ids;
    for (const View alarm : drive["verdict.alarms"].items()) {
        ids.push_back(alarm["id"].text());
    }
    return {ids.empty() ? state : state + ": " + join(ids), state_style(state)};
}

}  // namespace nvmelens::cli
