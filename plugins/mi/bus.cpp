#include "bus.hpp"

#include <fmt/core.h>

#include "cli/shared/options.hpp"

namespace nvmelens::cli {

void with_bus_device(Context& context, I2cOptions defaults, const std::function<Bytes(Smbus&, Notes&)>& work) {
    I2cOptions options = std::move(defaults);
    options.bus = context.arguments.number<std::uint16_t>(shared().bus).value_or(0);
    options.address = context.arguments.number<std::uint8_t>(shared().address).value_or(options.address);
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
