
#include "bus.hpp"
#include "cli/shared/options.hpp"
#include "cli/shared/reading.hpp"
#include "nvmelens/mi_status.hpp"

namespace nvmelens {
using namespace cli;

template <>
const Fields<MiStatus>& fields_of() {
    using S = MiStatus;
    static const Fields<S> table{
        "mi_status",
        {
            {"ready", &S::ready, "Whether the drive has finished starting"},
            {"functional", &S::functional, "Whether it is free of unrecoverable failure"},
            {"reset_required", &S::reset_required, "Whether it needs a reset to go on"},
            {"reliable", &S::reliable, "False if it is not ready or not functional, or the PEC is wrong"},
            {"critical_warnings", &S::critical_warnings, "SMART's critical warnings"},
            {"temperature_c", &S::temperature_c, Unit::celsius, "Composite temperature"},
            {"temperature_state", &S::temperature_state,
             "measured, at_least, at_most, no_data, sensor_failed or reserved"},
            {"warning_threshold_c", &S::warning_threshold_c, Unit::celsius, "Where overheating starts"},
            {"percent_used", &S::percent_used, Unit::life, "Share of rated life consumed"},
            {"power_w", &S::power_w, Unit::watts, "Of the power state, rounded up; not a measurement"},
            {"idle", &S::idle, "Whether it has been idle for 5 s"},
            {"port0_link_up", &S::port0_link_up, "Whether the first PCIe link is up"},
            {"port1_link_up", &S::port1_link_up, "Whether the second PCIe link is up"},
            {"arbitration", &S::arbitration, "The SMBus arbitration bit, which says nothing of health"},
            {"vendor_id", &S::vendor_id, Unit::hex, "PCI vendor id"},
            {"serial", &S::serial, "Serial number"},
            {"pec", &S::pec, "valid, absent or wrong: the worse of the blocks' checks"},
            {"vendor_block_hex", &S::vendor_block, "The block of --vendor-block, with its length byte and PEC"},
        },
    };
    return table;
}

}  // namespace nvmelens

namespace nvmelens::cli {
namespace {

const Option arbitration_option{"--reset-arbitration", "", "First send the byte FFh, which clears the arbitration bit"};
const Option vendor_block_option{"--vendor-block", "CODE", "Also show the block at this command code, 32 or above"};

void run_mi_status(Context& context) {
    const MiStatusRequest request{
        .ignore_pec = context.arguments.has(shared().ignore_pec),
        .reset_arbitration = context.arguments.has(arbitration_option),
        .vendor_block = context.arguments.number<std::uint8_t>(vendor_block_option, 32),
    };
    with_bus_device(context, {.address = mi_status_address}, [&](Smbus& device, Notes& notes) {
        const MiStatus status = read_mi_status(device, request, notes);
        context.outcome.result = to_value(status);
        context.outcome.answered = status.pec != Pec::wrong || request.ignore_pec;
        return status.raw;
    });
}

Value decode_status(SavedPage& page) {
    const std::uint8_t address =
        page.arguments.number<std::uint8_t>(shared().address, 0x08, 0x77).value_or(mi_status_address);
    return to_value(decode_mi_status(page.bytes, address, page.arguments.has(shared().ignore_pec), page.notes));
}

}  // namespace

/// The status is read over SMBus, so it is only a page for `decode`, not a section of a drive's report.
SectionSpec mi_status_section() {
    return {.page = PageKind{"mi-status", 32, true, shape_of<MiStatus>, decode_status, draw_object}};
}

CommandSpec mi_status_command() {
    return {
        .name = "mi status",
        .summary = "Read a drive's status over SMBus, even one that is off PCIe",
        .description =
            "It sends the NVMe-MI Basic Management Command through i2c-dev, to one address only. A wrong PEC is "
            "read again three times, and then exits 5.",
        .access = Access::none,
        .options = {shared().bus.mandatory(), shared().address, shared().ignore_pec, arbitration_option,
                    vendor_block_option},
        .examples = {{"--bus 3", "Read the drive behind /dev/i2c-3"}},
        .exits = {{exit_usage, "Bad usage or value, or there is no such bus."},
                  {exit_unsupported, "The bus's adapter cannot make the transfer."},
                  {exit_permission, "Permission denied. Using the bus needs root, or the group that owns it."},
                  {exit_device, "Nothing answered at the address, or the answer was damaged."}},
        .results = shapes<MiStatus>,
        .run = run_mi_status,
        .draw = [](View envelope, Screen& screen) { draw_details(screen, envelope["result"]); },
    };
}

}  // namespace nvmelens::cli
