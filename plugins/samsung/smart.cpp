#include "cli/shared/vendors.hpp"
#include "nvmelens/vendor_smart.hpp"

namespace nvmelens::cli {

SectionSpec samsung_section() {
    const auto decode = [](SavedPage& page) {
        return to_value(decode_vendor_smart("samsung", page.bytes, {}, page.notes));
    };
    return {
        .section = Section::vendor_smart,
        .page =
            PageKind{"samsung-smart", 512, false, shape_of<VendorSmart>, decode, draw_vendor_smart, "Get Log Page CAh"},
    };
}

CommandSpec samsung_smart_command() {
    return {
        .name = "samsung smart",
        .summary = "Show a Samsung PM9A3's extended SMART log",
        .description =
            "It reads log CAh, which counts the writes to the flash. Only a PM9A3 (MZQL2) is asked, whether or not it "
            "announces the log. The layout is from other programs, and has met no real page.",
        .examples = {{"/dev/nvme0", "Show one drive's writes to its flash"}},
        .run = [](Context& context) { run_vendor_smart(context, "samsung", 0xca); },
        .draw = [](View envelope,
                   Screen& screen) { draw_vendor_drives(envelope, screen, "the PM9A3's extended SMART log"); },
    };
}

}  // namespace nvmelens::cli
