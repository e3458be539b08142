#include "trace/file_tally.hpp"

#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <sys/ioctl.h>

#include <array>
#include <filesystem>

#include "tests/unit/support.hpp"

// Long traces, with limits small enough to reach. The files are real; tests/guest/database traces real writes.

namespace nvmelens::test {
namespace {

constexpr std::uint64_t block = 4096;

/// Makes a file of one block, and gives its place on the device if the file system tells.
std::optional<ByteRange> make_file(const std::string& path) {
    const Descriptor file(::open(path.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0600));
    alignas(fiemap) std::array<char, sizeof(fiemap) + sizeof(fiemap_extent)> buffer{};
    auto* const map = reinterpret_cast<fiemap*>(buffer.data());
    map->fm_length = block;
    map->fm_extent_count = 1;
    if (::fallocate(file.get(), 0, 0, block) != 0 || ::ioctl(file.get(), FS_IOC_FIEMAP, map) != 0 ||
        map->fm_mapped_extents != 1) {
        return {};
    }
    return ByteRange{reinterpret_cast<const fiemap_extent*>(&buffer.at(sizeof(fiemap)))->fe_physical, block};
}

void scan(trace::FileTally& tally) {
    tally.start_scan();
    while (tally.scan_some()) {
    }
    tally.end_scan();
}

}  // namespace

TEST_CASE("totals outlast scans and renames, but not their files, and the smallest are folded") {
    const std::filesystem::path top =
        std::filesystem::temp_directory_path() / ("nvmelens-files-" + std::to_string(::getpid()));
    std::filesystem::create_directory(top);
    std::vector<ByteRange> places;
    for (const char* const name : {"a", "b", "c", "d", "e"}) {
        if (const std::optional<ByteRange> place = make_file(top / name)) {
            places.push_back(*place);
        }
    }
    if (places.size() != 5) {
        std::filesystem::remove_all(top);
        WARN("skipped: the temporary directory's file system has no extents");
        return;
    }
    trace::FileTally tally(top, {.waiting = 3, .files = 4, .listed = 2});
    trace::WriteTotals all;
    const auto write = [&](ByteRange place, std::uint64_t times) {
        for (std::uint64_t i = 0; i < times; ++i) {
            tally.add_write(place, 1, block);
            all += {1, block, block};
        }
    };
    for (std::size_t file = 0; file < places.size(); ++file) {
        write(places[file], 5 - file);
    }
    CHECK(tally.needs_scan());
    scan(tally);

    std::filesystem::remove(top / "a");
    std::filesystem::rename(top / "b", top / "renamed");
    write(places[1], 100);
    tally.add_free(places[1]);
    write(places[2], 7);
    for (std::uint64_t elsewhere = 0; elsewhere < 8; ++elsewhere) {
        write({(std::uint64_t{1} << 60) + elsewhere * block, block}, 1);
    }
    scan(tally);
    std::filesystem::remove_all(top);

    Names rows;
    for (const FileWrites& row : tally.files(all, true)) {
        rows.push_back(short_name(row.path.value_or(std::string(to_string(row.kind)))) + " " +
                       std::to_string(row.write_requests));
    }
    CHECK(rows == Names{"c 10", "renamed 4", "more_files 3", "other 113"});
    CHECK(tally.warnings().at(0).message.starts_with("3 writes came faster"));
}

}  // namespace nvmelens::test
