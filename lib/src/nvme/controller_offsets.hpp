#pragma once

#include <cstddef>

// The fields of Identify Controller that hold capability bits.

namespace nvmelens::controller_offset {

inline constexpr std::size_t cmic = 76;
inline constexpr std::size_t oaes = 92;
inline constexpr std::size_t ctratt = 96;
inline constexpr std::size_t oacs = 256;
inline constexpr std::size_t lpa = 261;
inline constexpr std::size_t apsta = 265;
inline constexpr std::size_t hctma = 322;
inline constexpr std::size_t sanicap = 328;
inline constexpr std::size_t oncs = 520;
inline constexpr std::size_t vwc = 525;
inline constexpr std::size_t nwpc = 531;

}  // namespace nvmelens::controller_offset
