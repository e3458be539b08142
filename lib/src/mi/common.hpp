#pragma once

#include <cstdint>
#include <vector>

#include "nvmelens/drive.hpp"

// Code shared by the NVMe-MI port and VPD readers.

namespace nvmelens {

/// The PCIe speeds in a mask, ascending, in GT/s.
std::vector<double> link_speeds(std::uint8_t mask);

namespace mi_opcode {
inline constexpr std::uint8_t read_structure = 0x00;
inline constexpr std::uint8_t read_vpd = 0x05;
}  // namespace mi_opcode

/// Sends an NVMe-MI command in-band. The low byte of the reply's result is its NVMe-MI status.
/// Throws Error (unsupported) if the drive lacks NVMe-MI Receive.
const Reply& mi_receive(Drive& drive, std::uint8_t opcode, std::uint32_t first, std::uint32_t second,
                        std::uint32_t length);

/// The reply's data. Throws Error (device) if the NVMe-MI status is a failure, which the NVMe status does not show.
const Bytes& mi_data(const Reply& reply, std::string_view what);

}  // namespace nvmelens
