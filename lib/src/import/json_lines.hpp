#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace nvmelens::pasted {

/// Picks the JSON documents out of cleaned lines, among which there may be prompts and other output.
class JsonLines {
public:
    using Each = std::function<void(const std::string& document)>;

    explicit JsonLines(Each each) : each_(std::move(each)) {}

    /// Returns whether the line was part of a document.
    bool read(std::string_view line);
    /// The text outside the JSON on the last line that was part of a document.
    [[nodiscard]] const std::string& rest_of_line() const { return rest_; }
    [[nodiscard]] bool is_open() const { return depth_ > 0; }
    /// Passes on the document that is still open, although it is truncated.
    void close();

private:
    [[nodiscard]] bool goes_on_with(std::string_view line) const;

    Each each_;
    std::string document_;
    std::string rest_;
    std::size_t depth_ = 0;
    bool quoted_ = false;
};

}  // namespace nvmelens::pasted
