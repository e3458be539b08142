#include "nvmelens/input.hpp"

#include "base/stream.hpp"
#include "nvmelens/bytes.hpp"

namespace nvmelens {
namespace {

void append_utf8(std::string& text, char32_t code) {
    const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    const unsigned marker = trailing == 0 ? 0 : 0xff80U >> trailing;
    text += static_cast<char>(marker | code >> (6 * trailing));
    for (int i = trailing - 1; i >= 0; --i) {
        text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3f));
    }
}

// Not iconv(), which loads its converters at run time and so fails in a static build.
std::string from_utf16(ByteView bytes, bool big_endian) {
    const auto unit = [&](std::size_t at) -> char32_t {
        return big_endian ? bytes[at] * 256U + bytes[at + 1] : bytes[at + 1] * 256U + bytes[at];
    };
    std::string text;
    for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
        char32_t code = unit(at);
        if ((code & 0xfc00) == 0xd800 && at + 3 < bytes.size() && (unit(at + 2) & 0xfc00) == 0xdc00) {
            at += 2;
            code = 0x10000 + ((code & 0x3ff) << 10 | (unit(at) & 0x3ff));
        }
        append_utf8(text, code);
    }
    return text;
}

}  // namespace

std::string input_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

std::string read_input(const std::string& path, std::size_t limit) {
    return open_stream(path, 16384).take_rest(limit);
}

std::string to_utf8(std::string saved) {
    // Without a mark, UTF-16 shows in its first character, which is ASCII in everything that we read.
    if (saved.size() >= 2) {
        if (saved.starts_with("\xff\xfe") || (saved[0] != 0 && saved[1] == 0)) {
            saved = from_utf16(as_bytes(saved), false);
        } else if (saved.starts_with("\xfe\xff") || (saved[0] == 0 && saved[1] != 0)) {
            saved = from_utf16(as_bytes(saved), true);
        }
    }
    while (saved.starts_with("\xef\xbb\xbf")) {
        saved.erase(0, 3);
    }
    return saved;
}

}  // namespace nvmelens
