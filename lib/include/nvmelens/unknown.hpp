#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

// A report that comes from a file may lack any value, so each of its structs has a member `unknown`. Read the others
// through known(): `known(report.health, &Health::media_errors)` is empty if there is no SMART log, or if the file left
// the count out. Read directly, such a member holds a 0 that the drive never said.
//
// A member that is optional anyway can be read directly. It is empty both if the drive does not report it and if the
// file does not tell; is_known() says which.

namespace nvmelens {

/// Names one member of a struct.
class MemberId {
public:
    /// On every 64-bit Linux target, a pointer to a data member is its offset.
    template <class Struct, class Member>
    MemberId(Member Struct::* member) : MemberId(std::bit_cast<std::size_t>(member)) {}
    explicit MemberId(std::size_t offset) : offset_(static_cast<std::uint16_t>(offset)) {}

    [[nodiscard]] std::size_t offset() const { return offset_; }

    friend auto operator<=>(MemberId, MemberId) = default;

private:
    std::uint16_t offset_;
};

/// The members of one struct whose values are not known. A live drive's structs have none.
class Unknown {
public:
    [[nodiscard]] bool contains(MemberId member) const { return std::ranges::find(members_, member) != members_.end(); }
    void insert(MemberId member) {
        if (!contains(member)) {
            members_.insert(std::ranges::upper_bound(members_, member), member);
        }
    }
    void erase(MemberId member) { std::erase(members_, member); }

    friend bool operator==(const Unknown&, const Unknown&) = default;

private:
    std::vector<MemberId> members_;
};

/// Whether the value of `member` is known. "The drive does not report it" counts as known.
template <class Struct, class Member>
bool is_known(const Struct& item, Member Struct::* member) {
    return !item.unknown.contains(member);
}

template <class Struct, class Member>
bool is_known(const std::optional<Struct>& item, Member Struct::* member) {
    return item && is_known(*item, member);
}

/// The value of `member`, if it is known. One that is optional itself is not wrapped again.
template <class Struct, class Member>
auto known(const Struct& item, Member Struct::* member) {
    using Result = decltype(std::optional(item.*member));
    return is_known(item, member) ? Result(item.*member) : Result();
}

template <class Struct, class Member>
auto known(const std::optional<Struct>& item, Member Struct::* member) {
    return item ? known(*item, member) : decltype(known(*item, member))();
}

}  // namespace nvmelens
