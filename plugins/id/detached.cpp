#include "cli/shared/reading.hpp"

namespace nvmelens::cli {

SectionSpec detached_namespaces_section() {
    return {
        .section = Section::detached_namespaces,
        .title = "Namespaces that are allocated, but not attached to this host",
        .draw =
            [](Screen& screen, View namespaces, std::size_t indent) {
                draw_list(screen, namespaces, {"nsid", "size_bytes", "block_bytes", "nvm_set", "endurance_group"},
                          indent);
            },
    };
}

}  // namespace nvmelens::cli
