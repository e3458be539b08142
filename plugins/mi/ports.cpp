#include "cli/shared/reading.hpp"

namespace nvmelens::cli {
namespace {

struct PortList {
    std::vector<Port> ports;
};

std::string port_facts(View port) {
    if (port["type"].text() == "smbus") {
        return fmt::format("VPD at {} ({}), endpoint at {} ({}), Basic Management Command: {}",
                           shown(port["vpd_address"]), shown(port["vpd_clock_khz"]), shown(port["endpoint_address"]),
                           shown(port["endpoint_clock_khz"]), shown(port["basic_management"]));
    }
    if (port["type"].text() != "pcie") {
        return "";
    }
    const std::string link =
        port["current_speed_gts"].null()
            ? "link down"
            : fmt::format("runs at {} x{}", shown(port["current_speed_gts"]), shown(port["current_width"]));
    return fmt::format("{}{}; supports {} x{}", link, port["degraded"].is_true() ? ", below its best" : "",
                       shown(port["speeds_gts"]), shown(port["max_width"]));
}

}  // namespace

}  // namespace nvmelens::cli

namespace nvmelens {
using namespace cli;

template <>
const Fields<PortList>& fields_of() {
    static const Fields<PortList> table{"port_list", {{"ports", &PortList::ports, "Every port of the drive"}}};
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

void draw_ports(Screen& screen, View ports, std::size_t indent) {
    Grid grid{.indent = indent, .headings = {"PORT", "TYPE", "DETAIL"}};
    for (const View port : ports.items()) {
        grid.rows.push_back({cell(port["id"]),
                             cell(port["type"]),
                             {port_facts(port), port["degraded"].is_true() ? Style::caution : Style::plain}});
    }
    screen.add(grid);
}

}  // namespace

SectionSpec ports_section() {
    return {
        .section = Section::ports,
        .title = "Ports",
        .draw = draw_ports,
        .page = PageKind{"mi-port", 32, false, shape_of<Port>,
                         [](SavedPage& page) { return to_value(decode_port(page.bytes, {}, page.notes)); }, draw_object,
                         "NVMe-MI Receive 00h"},
    };
}

CommandSpec mi_ports_command() {
    return {
        .name = "mi ports",
        .summary = "Show a drive's ports, and any link that runs below its best",
        .description = "It uses NVMe-MI Receive, which OACS bit 6 announces.",
        .access = Access::one_drive,
        .examples = {{"nvme0 --demo", "See the speed and width of each link"}},
        .results = shapes<PortList>,
        .run =
            [](Context& context) {
                with_drive(
                    context,
                    [&](Drive& drive, const Target&) {
                        context.outcome.result = to_value(PortList{read_ports(drive)});
                    },
                    [](const Command& command) { return command.opcode == opcode::mi_receive && command.cdw12 != 0; });
            },
        .draw =
            [](View envelope, Screen& screen) {
                draw_title(screen, envelope["drives"].items().at(0));
                draw_ports(screen, envelope["result.ports"], 2);
            },
    };
}

}  // namespace nvmelens::cli
