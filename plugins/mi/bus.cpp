#include "bus.hpp"

#include <fmt/core.h>

#include "cli/shared/options.hpp"

namespace nvmelens::cli {

std::uint8_t chosen_smbus_address(const Arguments& arguments, std::uint8_t usual) {
    const std::optional<std::string> given = arguments.text(shared().address);
    const std::uint64_t address = given ? parse_number(*given).value_or(0) : usual;
    const auto is_seven_bit = [](std::uint64_t value) { return value >= 0x08 && value <= 0x77; };
    if (is_seven_bit(address)) {
        return static_cast<std::uint8_t>(address);
    }
    // The 8-bit form is not converted: one below 78h cannot be recognized, and would reach another device.
    throw arguments.invalid(shared().address,
                            is_seven_bit(address / 2)
                                ? fmt::format("{:02X}h, the 7-bit form of {:02X}h", address / 2, address)
                                : "a 7-bit address from 08h to 77h, as in 6Ah or 0x6a");
}

void with_bus_device(Context& context, I2cOptions defaults, const std::function<Bytes(Smbus&, Notes&)>& work) {
    I2cOptions options = std::move(defaults);
    options.bus = context.arguments.number<std::uint16_t>(shared().bus).value_or(0);
    options.address = chosen_smbus_address(context.arguments, options.address);
    const std::string name = fmt::format("i2c-{}", options.bus);
    Outcome& outcome = context.outcome;
    Notes notes;
    try {
        outcome.answered = true;
        const std::string title = fmt::format("{}: address {:02X}h", name, options.address);
        outcome.pages.push_back({title, work(*open_i2c(options), notes)});
    } catch (const Error& error) {
        outcome.answered = false;
        notes.errors.push_back(error);
    }
    outcome.add(notes, name);
}

}  // namespace nvmelens::cli
