#pragma once

#include <optional>
#include <string_view>

// Real numbers without libm, which std::round() and std::from_chars() need. Loading it would cost a short command 4 %.

namespace nvmelens {

/// The nearest multiple of 1 / `parts`, with halves away from 0: `rounded(ratio, 100)` has two decimals.
double rounded(double value, double parts = 1);

/// The finite decimal number that is all of `text`, as in "-0.5" or "1.25e+16", whatever the locale.
std::optional<double> parse_real(std::string_view text);

}  // namespace nvmelens
