#include "trace/write_map.hpp"

#include <array>
#include <random>

#include "tests/unit/support.hpp"
#include "trace/traced_file_system.hpp"

namespace nvmelens::test {

TEST_CASE("a map of writes agrees with a count for each byte") {
    std::mt19937_64 random(GENERATE(1U, 2U, 3U));
    constexpr std::size_t size = 200;
    trace::WriteMap map;
    std::array<std::uint64_t, size> writes{};
    std::array<std::uint64_t, size> starts{};
    for (int round = 0; round < 300; ++round) {
        const ByteRange range{random() % (size - 20), random() % 20 + 1};
        const bool erases = random() % 8 == 0;
        erases ? map.erase(range) : map.add(range, 1, uint128{3} * range.length_bytes);
        for (std::uint64_t at = range.offset_bytes; at < range.offset_bytes + range.length_bytes; ++at) {
            writes.at(at) = erases ? 0 : writes.at(at) + 1;
            starts.at(at) = erases ? 0 : starts.at(at) + (at == range.offset_bytes ? 1 : 0);
        }
    }
    for (std::size_t at = 0; at < size; ++at) {
        REQUIRE(map.claim({at, 1}, at) == (writes.at(at) != 0));
    }
    CHECK_FALSE(map.claim({0, size}, size));
    for (const auto& [at, totals] : map.by_owner()) {
        REQUIRE((totals.bytes == writes.at(at) && totals.requests == starts.at(at)));
        REQUIRE((totals.media_bytes == uint128{3} * writes.at(at)));
    }
}

TEST_CASE("freed blocks are read in each kernel's wording, and an unknown one frees all") {
    using trace::parse_freed;
    CHECK(parse_freed("dev 259,1 ino 12 mode 0100644 block 33280 count 8 flags FORGET", 1024, 0) ==
          ByteRange{33280ULL * 1024, 8192});
    CHECK(parse_freed("dev 259:1 agno 0x2 agbno 0x18 fsbcount 0x10 resv 0", 4096, 1000) ==
          ByteRange{2024ULL * 4096, 65536});
    CHECK(parse_freed("dev 259:1 agno 2 agbno 24 len 16 resv 0", 4096, 1000) == ByteRange{2024ULL * 4096, 65536});
    CHECK(parse_freed("dev 259:1 group 2", 4096, 1000) == ByteRange{0, INT64_MAX});
}

}  // namespace nvmelens::test
