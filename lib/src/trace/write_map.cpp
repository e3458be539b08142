#include "trace/write_map.hpp"

#include <algorithm>
#include <utility>

namespace nvmelens::trace {

void WriteMap::add(ByteRange range, std::uint64_t requests, uint128 media_bytes) {
    const std::uint64_t end = range.offset_bytes + range.length_bytes;
    cut_at(end);
    auto next = cut_at(range.offset_bytes);
    for (std::uint64_t at = range.offset_bytes; at < end; ++next) {
        if (next == segments_.end() || next->first > at) {
            next =
                segments_.emplace_hint(next, at, Segment{next == segments_.end() ? end : std::min(next->first, end)});
        }
        Segment& segment = next->second;
        const uint128 share = media_bytes * (segment.end - at) / (end - at);
        ++segment.times;
        segment.requests += std::exchange(requests, 0);
        segment.media_bytes += share;
        media_bytes -= share;
        at = segment.end;
    }
}

void WriteMap::erase(ByteRange range) {
    const auto last = cut_at(range.offset_bytes + range.length_bytes);
    segments_.erase(cut_at(range.offset_bytes), last);
}

bool WriteMap::claim(ByteRange range, std::size_t owner) {
    const auto last = cut_at(range.offset_bytes + range.length_bytes);
    bool any = false;
    for (auto each = cut_at(range.offset_bytes); each != last; ++each) {
        if (each->second.owner == no_owner) {
            each->second.owner = owner;
            any = true;
        }
    }
    return any;
}

std::map<std::size_t, WriteTotals> WriteMap::by_owner() const {
    std::map<std::size_t, WriteTotals> totals;
    for (const auto& [start, segment] : segments_) {
        if (segment.owner != no_owner) {
            totals[segment.owner] += {segment.requests, segment.times * (segment.end - start), segment.media_bytes};
        }
    }
    return totals;
}

WriteMap::Segments::iterator WriteMap::cut_at(std::uint64_t offset) {
    const auto next = segments_.lower_bound(offset);
    if (next == segments_.begin() || std::prev(next)->second.end <= offset) {
        return next;
    }
    auto& [start, head] = *std::prev(next);
    const uint128 share = head.media_bytes * (head.end - offset) / (head.end - start);
    const Segment tail{head.end, head.times, 0, head.owner, share};
    head.end = offset;
    head.media_bytes -= share;
    return segments_.emplace_hint(next, offset, tail);
}

}  // namespace nvmelens::trace
