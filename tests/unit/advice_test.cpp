#include "nvmelens/advice.hpp"

#include <bit>
#include <numeric>
#include <random>

#include "nvmelens/text.hpp"
#include "tests/unit/support.hpp"

namespace nvmelens::test {
namespace {

constexpr std::uint64_t kib = 1024;

/// The number that follows `prefix`, or 0.
std::uint64_t number_after(const std::string& text, std::string_view prefix) {
    const std::size_t at = text.find(prefix);
    return at == std::string::npos ? 0 : std::stoull(text.substr(at + prefix.size()));
}

/// Each tool's options and reason, as one line.
class Advised {
public:
    explicit Advised(const Alignment& alignment, const AdvisedDevice& device = {}, std::uint32_t block = 512) {
        for (const Advice& entry : advise_device({.size_blocks = 1U << 30, .block_bytes = block}, alignment, device)) {
            options[entry.tool] = join(entry.options, " ");
            reasons[entry.tool] = entry.reason;
            entries[entry.tool] = entry;
        }
    }

    [[nodiscard]] std::uint64_t number(const std::string& tool, std::string_view prefix) const {
        return number_after(options.at(tool), prefix);
    }

    [[nodiscard]] bool says(const std::string& tool, std::string_view words) const {
        return reasons.at(tool).find(words) != std::string::npos;
    }

    std::map<std::string, std::string> options, reasons;
    std::map<std::string, Advice> entries;
};

Alignment writes(std::uint64_t granularity, std::uint64_t alignment, std::uint64_t atomic = 512) {
    return {.write = {Hint{granularity, "NPWG"}, Hint{alignment, "NPWA"}},
            .atomic_write_power_fail = Hint{atomic, "AWUPF"}};
}

/// The last entry's reason, if it is about formats. Each format is {metadata bytes, log2 of the block, performance}.
std::string format_advice(const std::vector<std::array<unsigned, 3>>& formats) {
    std::vector<At> fields{{0, 8, 1U << 20}, {25, 1, formats.size() - 1}};
    for (std::size_t i = 0; i < formats.size(); ++i) {
        fields.push_back({128 + 4 * i, 4, formats[i][0] | formats[i][1] << 16 | formats[i][2] << 24});
    }
    const Advice last = advise(decode_namespace(page_with(fields)), {}).back();
    return last.tool == "nvme format" ? last.reason : "";
}

}  // namespace

TEST_CASE("ashift and Ceph's unit meet the hint or stay at the default") {
    struct Case {
        std::uint64_t granularity_kib, alignment_kib, ashift, ceph_kib;
    };
    const Case expected = GENERATE(Case{4, 4, 12, 4}, Case{16, 16, 14, 16}, Case{16, 4, 12, 16}, Case{64, 64, 12, 64},
                                   Case{256, 256, 12, 4}, Case{128, 4, 12, 4}, Case{48, 48, 12, 4});
    const Advised advice(writes(expected.granularity_kib * kib, expected.alignment_kib * kib));
    CHECK(advice.number("zpool", "ashift=") == expected.ashift);
    CHECK(advice.number("ceph", "ssd=") == expected.ceph_kib * kib);
}

TEST_CASE("no sector is larger than a write that survives a loss of power") {
    CHECK(Advised(writes(64 * kib, 64 * kib)).number("cryptsetup", "--sector-size ") == 512);
    Alignment drive = writes(64 * kib, 64 * kib, 16 * kib);
    CHECK(Advised(drive).number("mkfs.xfs", "-s size=") == 4096);
    CHECK(Advised(drive, {.size_bytes = 1000 * kib + 512}).number("cryptsetup", "--sector-size ") == 512);
    drive.atomic_boundary_power_fail = Hint{64 * kib};
    drive.atomic_boundary_offset_bytes = 1024;
    CHECK(Advised(drive).number("mkfs.xfs", "-s size=") == 1024);
    drive.atomic_write_power_fail.reset();
    CHECK(Advised(drive).number("mkfs.xfs", "-s size=") == 512);
}

TEST_CASE("a stripe that the tools find by themselves is not replaced") {
    Alignment drive = writes(64 * kib, 64 * kib);
    drive.write.optimal = Hint{192 * kib, "NOWS"};
    const Advised found(drive, {.queue = {512, 512, 64 * kib, 192 * kib}});
    CHECK(found.options.at("mkfs.xfs") == "-b size=4096 -s size=512");
    CHECK(found.options.at("mkfs.ext4") == "-b 4096");
    CHECK(found.options.at("pvcreate").empty());
    CHECK(found.options.at("cryptsetup") == "--sector-size 512");
    CHECK(found.options.at("sfdisk") == "start=3MiB");

    const Advised all_ones(writes(4 * kib, 4 * kib), {.queue = {512, 512, 4 * kib, 32 * kib * kib}});
    CHECK(all_ones.options.at("sfdisk") == "start=1MiB");
    CHECK(all_ones.options.at("pvcreate") == "--dataalignment 1024k");

    const Advised ignored_by_xfs(drive, {.queue = {512, 64 * kib, 64 * kib, 192 * kib}});
    CHECK(ignored_by_xfs.options.at("mkfs.xfs").ends_with("-d su=64k,sw=3"));
}

TEST_CASE("read hints alone move starts and fio's reads, and nothing else") {
    const Advised advice({.read = {Hint{96 * kib, "NPRG"}, Hint{48 * kib, "NPRA"}}});
    CHECK(advice.options.at("sfdisk") == "start=3MiB");
    CHECK(advice.options.at("fio") == "--bs=98304,4096 --blockalign=49152,4096");
    CHECK(advice.options.at("mkfs.xfs").empty());
}

TEST_CASE("a tool that cannot use the namespace gets no advice") {
    Alignment drive = writes(16 * kib, 16 * kib);
    CHECK_FALSE(Advised(drive, {}, 16 * kib).options.contains("cryptsetup"));
    drive.zone = Hint{64 * kib * kib};
    CHECK(Advised(drive).options ==
          std::map<std::string, std::string>{{"fio", "--bs=16384 --blockalign=16384 --zonemode=zbd --direct=1"}});
    CHECK(advise({}, {}).empty());
}

TEST_CASE("a faster LBA format is mentioned with its costs, and never one with metadata") {
    const std::string larger = format_advice({{0, 9, 2}, {8, 12, 0}, {0, 12, 1}});
    for (const char* const words : {"LBA format 2 (4 KiB", "erases", "512-byte", "direct I/O"}) {
        CHECK(larger.find(words) != std::string::npos);
    }
    CHECK(format_advice({{0, 9, 2}, {8, 12, 0}}).empty());
    CHECK(format_advice({{8, 12, 2}, {0, 12, 0}}).empty());
    CHECK(format_advice({{0, 9, 2}, {0, 14, 0}}).empty());
}

TEST_CASE("for any hints, each piece of advice meets the hint that it cites or is the default") {
    std::mt19937_64 random(GENERATE(1U, 2U, 3U));
    int advised = 0;
    int alternatives = 0;
    int with_reads = 0;
    for (int round = 0; round < 500; ++round) {
        const std::uint32_t block = random() % 2 == 0 ? 512 : 4096;
        const auto size = [&] { return block * (random() % 3 == 0 ? random() % 300 + 1 : 1ULL << random() % 11); };
        const std::uint64_t granularity = size();
        const bool unit_given = random() % 4 == 0;
        const std::uint64_t alignment = unit_given ? granularity : size();
        const std::uint64_t atomic = size();
        const std::uint64_t optimal = granularity * (random() % 4 + 1);
        Alignment drive = writes(granularity, alignment, atomic);
        drive.write.optimal = Hint{optimal, "NOWS"};
        if (unit_given) {
            drive = with_write_unit(writes(size(), size(), atomic), granularity);
        }
        const std::uint64_t read_granularity = random() % 2 == 0 ? size() : 0;
        const std::uint64_t read_alignment = read_granularity != 0 ? size() : 1;
        if (read_granularity != 0) {
            drive.read = {Hint{read_granularity, "NPRG"}, Hint{read_alignment, "NPRA"}};
        }
        const Advised advice(drive, {.queue = {block, std::min(granularity, atomic), granularity, optimal}}, block);
        CAPTURE(block, granularity, alignment, atomic, optimal, unit_given, read_granularity, read_alignment);
        if (advice.says("ceph", "implausible")) {
            REQUIRE(std::lcm(std::lcm(alignment, granularity), kib * kib) > 128 * kib * kib);
            REQUIRE(advice.options.at("zpool") == "-o ashift=12");
            continue;
        }
        ++advised;
        const bool for_reads = std::lcm(std::lcm(alignment, read_alignment), kib * kib) <= 128 * kib * kib;
        const auto is_aligned = [&](std::uint64_t bytes) { return bytes != 0 && bytes % alignment == 0; };
        const auto is_start = [&](std::uint64_t bytes) {
            return is_aligned(bytes) && (!for_reads || bytes % read_alignment == 0);
        };
        const auto is_unit = [&](std::uint64_t bytes) { return is_aligned(bytes) && bytes % granularity == 0; };
        REQUIRE(advice.says("sfdisk", "no start up to 128 MiB also meets NPRA") == !for_reads);
        // What a tool uses if it is told nothing.
        const auto or_own = [&](const char* tool, std::uint64_t given, std::uint64_t found, std::uint64_t usual) {
            return given != 0 ? given : advice.says(tool, "by itself") ? found : usual;
        };
        REQUIRE(is_unit(or_own("mkfs.xfs", advice.number("mkfs.xfs", "su=") * kib, granularity, 4096)));
        REQUIRE(advice.options.at("mkfs.ext4") == "-b 4096");
        REQUIRE(advice.says("mkfs.ext4", "the default") == !is_unit(4096));
        for (const auto& [tool, prefix, scale] :
             {std::tuple("mkfs.xfs", "-b size=", 1U), {"mkfs.ext4", "-C ", 1U}, {"zpool", "size=", 1024U}}) {
            for (const Alternative& alternative : advice.entries.at(tool).alternatives) {
                const std::uint64_t bytes = number_after(join(alternative.options, " "), prefix) * scale;
                REQUIRE(
                    (granularity > 4096 && is_unit(bytes) && std::has_single_bit(bytes) && !alternative.needs.empty()));
                ++alternatives;
            }
        }
        REQUIRE(is_start(or_own("pvcreate", advice.number("pvcreate", "--dataalignment ") * kib, optimal, 0)));
        REQUIRE(is_start(or_own("cryptsetup", advice.number("cryptsetup", "--offset ") * 512, optimal, 0)));
        REQUIRE(is_unit(advice.number("mdadm", "--chunk=") * kib));
        REQUIRE(is_start(advice.number("mdadm", "--data-offset=") * kib));
        REQUIRE(is_start(advice.number("sfdisk", "start=") * kib * kib));
        REQUIRE(is_start(advice.number("mdadm", "--chunk=") * kib));
        // In fio's options, the size for writes comes last.
        for (const std::string& option : advice.entries.at("fio").options) {
            const bool is_length = option.starts_with("--bs=");
            const std::uint64_t written = std::stoull(option.substr(option.find_last_of("=,") + 1));
            REQUIRE((is_length ? is_unit(written) : is_aligned(written)));
            if (option.find(',') != std::string::npos) {
                REQUIRE(number_after(option, "=") % (is_length ? read_granularity : read_alignment) == 0);
                ++with_reads;
            }
        }

        const std::uint64_t ashift = advice.number("zpool", "ashift=");
        REQUIRE((advice.says("zpool", "the default") ? ashift == 12 : is_aligned(1ULL << ashift) && ashift <= 16));
        const std::uint64_t ceph = advice.number("ceph", "ssd=");
        REQUIRE((advice.says("ceph", "the default") ? ceph == 4096 : is_unit(ceph) && std::has_single_bit(ceph)));
        for (const std::uint64_t sector :
             {advice.number("mkfs.xfs", "-s size="), advice.number("cryptsetup", "--sector-size ")}) {
            REQUIRE((std::has_single_bit(sector) && sector >= block && sector <= std::min(atomic, 4 * kib)));
        }
        REQUIRE(advice.entries.at("cryptsetup").caution.has_value() ==
                (advice.number("cryptsetup", "--sector-size ") > block));
    }
    CHECK(advised > 300);
    CHECK(alternatives > 100);
    CHECK(with_reads > 200);
}

}  // namespace nvmelens::test
