#pragma once

#include <functional>

#include "cli/shell/context.hpp"
#include "nvmelens/smbus.hpp"

namespace nvmelens::cli {

/// The value of --address, or `usual`. Throws Error (usage) unless it is 7-bit, with the value to use for an 8-bit one.
std::uint8_t chosen_smbus_address(const Arguments& arguments, std::uint8_t usual);

/// Runs `work` on the device that --bus and --address name. An exception fails the command, and errors in the Notes
/// make the output partial. `work` returns the bytes for `-o hex` and `-o binary`.
void with_bus_device(Context& context, I2cOptions defaults, const std::function<Bytes(Smbus&, Notes&)>& work);

}  // namespace nvmelens::cli
