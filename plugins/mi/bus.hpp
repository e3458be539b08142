#pragma once

#include <functional>

#include "cli/shell/context.hpp"
#include "nvmelens/smbus.hpp"

namespace nvmelens::cli {

/// Runs `work` on the device that --bus and --address name. An exception fails the command, and errors in the Notes
/// make the output partial. `work` returns the bytes for `-o hex` and `-o binary`.
void with_bus_device(Context& context, I2cOptions defaults, const std::function<Bytes(Smbus&, Notes&)>& work);

}  // namespace nvmelens::cli
