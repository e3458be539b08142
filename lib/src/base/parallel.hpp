#pragma once

#include <cstddef>
#include <functional>

namespace nvmelens {

/// Calls `work` with each index below `count`, on up to `most` threads, the caller's among them.
/// Rethrows the first exception once all calls have finished.
void for_each_in_parallel(std::size_t count, std::size_t most, const std::function<void(std::size_t)>& work);

}  // namespace nvmelens
