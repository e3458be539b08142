#include "summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cli/shared/verdict.hpp"
#include "nvmelens/input.hpp"
#include "nvmelens/text.hpp"
#include "nvmelens/topology.hpp"

namespace nvmelens::cli {
namespace {

using Views = std::vector<View>;

std::string counted(std::int64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Where to find the drive: its host and node or, if the host is unknown, its file.
std::string place_of(View drive) {
    const std::string node = short_name(drive["device"].text());
    const std::string file = input_name(drive["source_file"].text());
    if (!drive["host"].null()) {
        return drive["host"].text() + ":" + node;
    }
    return file.ends_with(node) ? file : file + ":" + node;
}

class Summary {
public:
    Summary(View result, Screen& screen, std::size_t rows)
        : result_(result), drives_(result["drives"].items()), screen_(screen), rows_(rows) {}

    void draw() {
        draw_totals();
        draw_driverless();
        draw_attention();
        draw_wear();
        draw_soonest();
        draw_models();
        draw_firmware();
        draw_gaps();
        if (left_out_) {
            screen_.gap();
            screen_.text("--rows N shows more of each list; -o json has all rows, and -o csv all drives.", 0,
                         Style::dim);
        }
    }

private:
    template <class Test>
    [[nodiscard]] Views drives_where(Test test) const {
        Views chosen;
        std::ranges::copy_if(drives_, std::back_inserter(chosen), test);
        return chosen;
    }

    /// Draws the first rows of a list, under a heading that says how many are left out.
    void draw_list(std::string_view title, const Views& items, Grid grid,
                   const std::function<std::vector<Cell>(View)>& row) {
        if (items.empty()) {
            return;
        }
        const std::size_t count = std::min(items.size(), rows_);
        left_out_ |= count < items.size();
        screen_.heading(count < items.size()
                            ? fmt::format("{}: {} ({} left out)", title, items.size(), items.size() - count)
                            : fmt::format("{}: {}", title, items.size()));
        grid.indent = 2;
        std::transform(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(count), std::back_inserter(grid.rows),
                       row);
        screen_.add(std::move(grid));
    }

    void draw_totals() {
        const std::int64_t hosts = result_["host_count"].count();
        const std::int64_t replaced = result_["replaced_count"].count();
        const auto in_state = [&](std::string_view state) { return result_[fmt::format("{}_count", state)].count(); };
        screen_.text(fmt::format("{}{}: {} critical, {} with a warning, {} unknown, {} ok.",
                                 counted(result_["drive_count"].count(), "drive"),
                                 hosts == 0 ? "" : " on " + counted(hosts, "host"), in_state("critical"),
                                 in_state("warning"), in_state("unknown"), in_state("ok")),
                     0, Style::bold);
        if (replaced > 0) {
            screen_.text(fmt::format("Not counted: {} of the same drives.", counted(replaced, "other report")), 0,
                         Style::dim);
        }
    }

    void draw_attention() {
        const Views drives =
            drives_where([](View drive) { return !drive["alarms"].items().empty() || !drive["error"].null(); });
        draw_list("Drives that need attention", drives,
                  {.headings = {"STATE", "DRIVE", "MODEL", "SERIAL", "WHY"}, .expendable = {"MODEL", "SERIAL"}},
                  [](View drive) {
                      const std::string state = drive["state"].text();
                      return std::vector<Cell>{{state, state_style(state)},
                                               {place_of(drive)},
                                               cell(drive["model"]),
                                               cell(drive["serial"]),
                                               {shown(drive[drive["alarms"].items().empty() ? "error" : "alarms"])}};
                  });
    }

    void draw_driverless() {
        Views found = result_["findings"].items();
        std::erase_if(found, [](View finding) {
            return finding["id"].text() != "controller_without_driver" || finding["severity"].text() == "info";
        });
        draw_list("Controllers without a driver", found, {},
                  [](View finding) { return std::vector<Cell>{{place_of(finding), Style::caution}}; });
    }

    void draw_wear() {
        constexpr std::int64_t longest_bar = 40;
        std::int64_t most = 0;
        std::int64_t unreported = result_["drive_count"].count();
        for (const View band : result_["wear"].items()) {
            most = std::max(most, band["drive_count"].count());
            unreported -= band["drive_count"].count();
        }
        if (most == 0) {
            return;
        }
        const auto room =
            static_cast<std::int64_t>(std::clamp<std::size_t>(screen_.width(), 30, 30 + longest_bar)) - 29;
        Grid grid{.indent = 2};
        for (const View band : result_["wear"].items()) {
            const std::int64_t count = band["drive_count"].count();
            const std::string from = band["from_percent"].text();
            std::string bar;
            for (std::int64_t length = (count * room + most - 1) / most; length > 0; --length) {
                bar += "█";
            }
            grid.rows.push_back(
                {{.text = band["to_percent"].null() ? from + " % or more"
                                                    : fmt::format("{}-{} %", from, band["to_percent"].text())},
                 cell(band["drive_count"]),
                 {bar, band["to_percent"].null() ? Style::bad : Style::plain}});
        }
        if (unreported > 0) {
            grid.rows.push_back(
                {{"not reported", Style::dim}, {.text = std::to_string(unreported), .right = true}, {}});
        }
        screen_.heading("Life used");
        screen_.add(std::move(grid));
    }

    void draw_soonest() {
        std::vector<std::pair<std::int64_t, std::size_t>> order;
        for (std::size_t index = 0; index < drives_.size(); ++index) {
            if (const std::int64_t hours = drives_[index]["remaining_hours"].integer().value_or(0); hours > 0) {
                order.emplace_back(hours, index);
            }
        }
        std::ranges::sort(order);
        Views drives(order.size());
        std::ranges::transform(order, drives.begin(), [&](const auto& entry) { return drives_[entry.second]; });
        draw_list(
            "Next to wear out, by extrapolation", drives,
            {.headings = {"TIME LEFT", "LIFE USED", "DRIVE", "MODEL", "SERIAL"}, .expendable = {"MODEL", "SERIAL"}},
            [](View drive) {
                return std::vector<Cell>{cell(drive["remaining_hours"]),
                                         cell(drive["percent_used"]),
                                         {place_of(drive)},
                                         cell(drive["model"]),
                                         cell(drive["serial"])};
            });
    }

    void draw_models() {
        draw_list("Models", result_["models"].items(), {.headings = {"DRIVES", "MODEL", "FIRMWARE"}}, [&](View model) {
            const Views all = model["firmware"].items();
            std::vector<std::string> counts;
            for (const View firmware : std::span(all).first(std::min(all.size(), rows_))) {
                counts.push_back(fmt::format("{} ({})", shown(firmware["revision"]), firmware["drive_count"].text()));
            }
            if (counts.size() < all.size()) {
                counts.push_back(fmt::format("{} more", all.size() - counts.size()));
                left_out_ = true;
            }
            return std::vector<Cell>{cell(model["drive_count"]), cell(model["model"]), {join(counts)}};
        });
    }

    void draw_firmware() {
        draw_list("Drives off their model's usual firmware",
                  drives_where([](View drive) { return !drive["usual_firmware"].null(); }),
                  {.headings = {"FIRMWARE", "USUAL", "DRIVE", "MODEL", "SERIAL"}, .expendable = {"SERIAL", "MODEL"}},
                  [](View drive) {
                      return std::vector<Cell>{cell(drive["firmware"]),
                                               cell(drive["usual_firmware"]),
                                               {place_of(drive)},
                                               cell(drive["model"]),
                                               cell(drive["serial"])};
                  });
    }

    void draw_gaps() {
        // One row per reason, since many files usually share a reason.
        std::map<std::string, std::int64_t> by_reason;
        Views firsts;
        for (const View skipped : result_["skipped"].items()) {
            if (++by_reason[skipped["reason"].text()] == 1) {
                firsts.push_back(skipped);
            }
        }
        const auto files = std::ssize(result_["skipped"].items());
        draw_list(fmt::format("Reasons for skipping {}", counted(files, "file")), firsts, {}, [&](View skipped) {
            const std::int64_t others = by_reason[skipped["reason"].text()] - 1;
            return std::vector<Cell>{
                {fmt::format("{}{}: {}", input_name(skipped["file"].text()),
                             others > 0 ? fmt::format(" and {} more", others) : "", skipped["reason"].text())}};
        });
        std::vector<std::string> gaps;
        for (const View gap : result_["not_examined"].items()) {
            gaps.push_back(fmt::format("{} ({})", gap["subject"].text(), gap["drive_count"].text()));
        }
        if (!gaps.empty()) {
            screen_.heading("Not examined (number of drives)");
            screen_.text(join(gaps), 2, Style::dim);
        }
    }

    View result_;
    Views drives_;
    Screen& screen_;
    std::size_t rows_;
    bool left_out_ = false;
};

}  // namespace

void draw_fleet(View result, Screen& screen, std::size_t rows) {
    Summary(result, screen, rows).draw();
}

}  // namespace nvmelens::cli
