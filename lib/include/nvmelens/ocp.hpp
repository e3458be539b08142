#pragma once

#include <cstdint>
#include <optional>

#include "nvmelens/amount.hpp"
#include "nvmelens/drive.hpp"
#include "nvmelens/unknown.hpp"

namespace nvmelens {

/// The extended SMART log (C0h) of the OCP Datacenter NVMe SSD specification.
struct OcpSmart {
    std::optional<std::uint8_t> uuid_index;  ///< where it was found; empty for a saved page
    unsigned page_version = 0;
    std::optional<Amount> media_written_bytes;
    std::optional<Amount> media_read_bytes;
    std::optional<Amount> estimate_bytes;  ///< what may be written in its life, at a write amplification of 1
    std::uint64_t bad_user_blocks = 0;
    std::uint64_t bad_system_blocks = 0;
    Amount xor_recoveries;
    Amount uncorrectable_reads;
    Amount soft_ecc_errors;
    std::uint32_t end_to_end_detected_errors = 0;
    std::uint32_t end_to_end_corrected_errors = 0;
    unsigned system_data_percent_used = 0;
    std::uint64_t refreshed_blocks = 0;
    std::uint32_t max_erase_count = 0;
    std::uint32_t min_erase_count = 0;
    unsigned throttling_events = 0;
    unsigned throttling_level = 0;
    Amount pcie_correctable_errors;
    std::uint32_t incomplete_shutdowns = 0;
    unsigned free_blocks_percent = 0;
    std::optional<unsigned> capacitor_health_percent;  ///< 100 is the factory's margin; empty without capacitors
    Amount unaligned_writes;
    bool bad_user_blocks_reported = true;    ///< false: the count is all ones, and means nothing
    bool bad_system_blocks_reported = true;  ///< false: the count is all ones; `bad_user_blocks` counts both kinds
    Unknown unknown{};
};

/// Decodes log C0h. Throws Error (usage) if `data` is shorter than 512 bytes or lacks the OCP page's GUID.
OcpSmart decode_ocp_smart(ByteView data);

/// Reads the log at the OCP UUID's index. If the drive lacks that UUID and `probe` is set, tries index 0 and warns,
/// since a drive without the log may log the rejection permanently. Throws Error (unsupported) if there is no OCP log.
OcpSmart read_ocp_smart(Drive& drive, bool probe = false);

}  // namespace nvmelens
