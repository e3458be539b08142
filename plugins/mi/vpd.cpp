#include "bus.hpp"
#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "nvmelens/mi_status.hpp"

namespace nvmelens::cli {
namespace {

void draw_vpd(Screen& screen, View vpd, std::size_t indent) {
    draw_details(screen, vpd, indent, {"topology"});
    Grid grid{.indent = indent + 2};
    for (const View element : vpd["topology"].items()) {
        std::string facts;
        for (const std::string_view key :
             {"form_factor", "max_power_w", "max_aux_power_w", "address", "label", "size_bytes"}) {
            facts +=
                element[key].null() ? "" : fmt::format("; {} {}", caption(*element[key].field()), shown(element[key]));
        }
        for (const View port : element["ports"].items()) {
            facts += fmt::format("; a port of {} lanes at {}", shown(port["max_width"]), shown(port["speeds_gts"]));
        }
        grid.rows.push_back({cell(element["name"]), {facts.empty() ? element["data_hex"].text() : facts.substr(2)}});
    }
    if (!grid.rows.empty()) {
        screen.gap();
        screen.text("topology", indent);
        screen.add(grid);
    }
}

const Option wide_option{"--two-byte-offsets", "", "For an EEPROM above 256 bytes; needs an adapter with I2C_RDWR"};

void run_mi_vpd(Context& context) {
    const Arguments& arguments = context.arguments;
    const bool on_bus = arguments.has(shared().bus);
    if (on_bus != arguments.operands.empty() ||
        (!on_bus && (arguments.has(shared().address) || arguments.has(wide_option)))) {
        throw Error(ErrorKind::usage, "name either a device, to read in-band, or --bus and its options");
    }
    if (!on_bus) {
        with_drive(context, [&](Drive& drive, const Target& target) {
            const Vpd vpd = read_vpd(drive);
            context.outcome.result = to_value(vpd);
            context.outcome.pages.push_back({short_name(target.drive.device) + ": vital product data", vpd.image});
        });
        return;
    }
    arguments.exclude(shared().bus, common_options().from);
    arguments.exclude(shared().bus, common_options().demo);
    with_bus_device(context, {.address = vpd_address, .two_byte_offsets = arguments.has(wide_option)},
                    [&](Smbus& device, Notes& notes) {
                        const Vpd vpd = read_vpd(
                            [&](std::size_t offset, std::size_t length) { return device.read_memory(offset, length); },
                            notes);
                        context.outcome.result = to_value(vpd);
                        return vpd.image;
                    });
}

}  // namespace

SectionSpec vpd_section() {
    return {
        .section = Section::vpd,
        .title = "Product data",
        .draw = draw_vpd,
        .page = PageKind{"mi-vpd", 256, true, shape_of<Vpd>,
                         [](SavedPage& page) { return to_value(decode_vpd(page.bytes, page.notes)); }, draw_vpd,
                         "vital product data"},
    };
}

CommandSpec mi_vpd_command() {
    return {
        .name = "mi vpd",
        .summary = "Read vital product data, in-band or over SMBus",
        .description = "Each checksum is verified, and a part that fails is left out. It never writes to the EEPROM.",
        .access = Access::optional_drive,
        .options = {shared().bus, shared().address, wide_option},
        .examples = {{"nvme0 --demo", "Read it in-band"}, {"--bus 3", "Read it from the EEPROM at 53h"}},
        .results = shapes<Vpd>,
        .run = run_mi_vpd,
        .draw = [](View envelope, Screen& screen) { draw_vpd(screen, envelope["result"], 0); },
    };
}

}  // namespace nvmelens::cli
