// Compiles fmt's formatter once for the whole project. Header-only fmt would double the build time, its shared library
// would load the C++ runtime at each start, and Debian has no static fmt.

#define FMT_HEADER_ONLY 1
#include <fmt/core.h>

namespace {

// Taking the address makes the compiler emit vformat(), which is all that fmt::format() needs.
[[gnu::used]] std::string (*const formatter)(fmt::string_view, fmt::format_args) = &fmt::vformat;

}  // namespace
