#include "fields/real.hpp"

#include <clocale>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>

namespace nvmelens {

double rounded(double value, double parts) {
    const double scaled = value * parts;
    const bool may_have_fraction = std::abs(scaled) < 0x1p52;
    if (!may_have_fraction) {
        return value;
    }
    // Counting halves is exact, where adding 0.5 would itself round.
    const auto halves = static_cast<std::int64_t>(scaled * 2);
    const std::int64_t whole = (halves / 2) + (halves % 2);
    return static_cast<double>(whole) / parts;
}

std::optional<double> parse_real(std::string_view text) {
    // strtod_l() would also take spaces, a plus sign, hex and "nan".
    if (text.empty() || text.starts_with('+') || text.find_first_not_of("0123456789.eE+-") != std::string_view::npos) {
        return {};
    }
    static auto* const c_locale = ::newlocale(LC_ALL_MASK, "C", nullptr);
    const std::string terminated(text);
    char* end = nullptr;
    const double value = ::strtod_l(terminated.c_str(), &end, c_locale);
    return *end == '\0' && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace nvmelens
