#pragma once

#include <optional>

#include "fields/table.hpp"
#include "nvmelens/alignment.hpp"

namespace nvmelens {

/// For a field table: reads the size of a member that is a hint, if the drive reports it.
template <class Owner>
auto hint_bytes(std::optional<Hint> Owner::* member) {
    return two_way(
        [member](const Owner& owner) { return owner.*member ? std::optional((owner.*member)->bytes) : std::nullopt; },
        [member](Owner& owner, std::optional<std::uint64_t> bytes) {
            if (bytes.value_or(0) != 0) {
                owner.*member = Hint{.bytes = bytes.value_or(0)};
            }
        },
        member);
}

}  // namespace nvmelens
