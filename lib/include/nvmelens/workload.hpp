#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nvmelens/io_check.hpp"

// How a stream of requests fits a namespace's hints. saved_trace.hpp and live_trace.hpp supply the requests.

namespace nvmelens {

struct TracedRequest {
    Operation operation = Operation::read;
    ByteRange range;           ///< within the namespace; it ends below 2^63
    std::string_view task;     ///< empty if the trace names none
    std::uint64_t device = 0;  ///< any id; only writes with the same id are joined into a run
};

struct BrokenRule {
    Violation rule = Violation::alignment;
    std::uint64_t requests = 0;
    std::uint64_t bytes = 0;
};

/// Sizes from one power of two up to the next. The 512 B class includes all smaller sizes, and 1 MiB all larger.
struct SizeClass {
    std::uint64_t from_bytes = 0;
    std::uint64_t by_length = 0;     ///< requests that are this long
    std::uint64_t by_alignment = 0;  ///< requests whose offset is a multiple of this, and not of the next
};

struct OperationFit {
    Operation operation = Operation::read;
    IoRules rules;
    std::uint64_t requests = 0;
    std::uint64_t bytes = 0;
    std::uint64_t conforming_requests = 0;
    std::uint64_t conforming_bytes = 0;
    std::vector<BrokenRule> violations;   ///< a request counts under each rule that it breaks
    std::vector<SizeClass> distribution;  ///< from the first class that has a request to the last
};

struct TaskFit {
    std::string name;
    std::uint64_t requests = 0;
    std::uint64_t bytes = 0;
    std::uint64_t conforming_requests = 0;
    std::uint64_t written_bytes = 0;
    std::optional<double> predicted_write_amplification;
};

/// Both ratios are empty if nothing was written.
struct UnitCost {
    std::uint64_t unit_bytes = 0;
    std::optional<double> predicted_write_amplification;  ///< bytes of the units that each write touches, per byte
    std::optional<double> coalesced_write_amplification;  ///< after joining writes that continue one another
    Amount predicted_media_bytes{};  ///< the bytes behind the first ratio. Compare runs by these, and not by the ratio
    Amount coalesced_media_bytes{};  ///< the bytes behind the second
};

/// Why a write costs the media more than its length.
enum class ExcessCause : std::uint8_t {
    short_write,   ///< it is shorter than the unit
    partial_unit,  ///< it is longer, but not a whole number of units
    misaligned,    ///< it is a whole number of units, but does not start at one
};

/// The enumerator's name.
std::string_view to_string(ExcessCause cause);

/// The writes that have one cause.
struct Excess {
    ExcessCause cause = ExcessCause::short_write;
    std::uint64_t requests = 0;
    std::uint64_t written_bytes = 0;
    Amount excess_bytes;  ///< their predicted bytes to the media, less those written
};

struct WorkloadFit {
    std::vector<OperationFit> operations;  ///< one for each Operation, in its order
    std::optional<UnitCost> own_unit;      ///< at the write granularity, or else the alignment; empty without either
    std::vector<UnitCost> units;           ///< at 4, 16, 32 and 64 KiB
    std::vector<TaskFit> tasks;            ///< those with the most requests that do not conform come first
    std::vector<Excess> excess{};          ///< at `own_unit`, the largest first
};

/// `alignment`, with `unit_bytes` as the alignment and the granularity of every operation.
Alignment with_unit(Alignment alignment, std::uint64_t unit_bytes);

/// The bytes of all the units that a write touches.
uint128 media_bytes(ByteRange write, std::uint64_t unit_bytes);

/// Judges requests as check_io() does, and adds them up in bounded memory.
class Workload {
public:
    /// Tasks beyond this many share the name "(others)".
    static constexpr std::size_t max_tasks = 1000;
    /// How many of the most recently written runs a write can be joined to.
    static constexpr std::size_t open_runs = 32;

    /// A request that is not whole blocks breaks the alignment or the granularity, whatever the hints.
    explicit Workload(const Alignment& alignment, std::uint64_t block_bytes = 1);

    /// Throws Error (usage) if the bytes add up to more than 2^63 - 1.
    void add(const TracedRequest& request);
    /// Forgets every request.
    void clear();

    [[nodiscard]] std::uint64_t requests() const;
    /// The unit size of WorkloadFit::own_unit.
    [[nodiscard]] std::optional<std::uint64_t> unit_bytes() const { return own_unit_bytes_; }
    [[nodiscard]] WorkloadFit fit() const;

private:
    struct UnitTally {
        std::uint64_t unit_bytes = 0;
        uint128 touched = 0;  ///< units
        uint128 shared = 0;   ///< touched units that the previous write also touched
    };
    struct TaskTally {
        TaskFit fit;
        uint128 touched_bytes = 0;
    };
    struct ExcessTally {
        std::uint64_t requests = 0;
        std::uint64_t written_bytes = 0;
        uint128 excess_bytes = 0;
    };
    struct RunEnd {
        std::uint64_t device = 0;
        std::uint64_t offset_bytes = 0;
    };

    bool judge(const TracedRequest& request);
    bool continues_a_run(const TracedRequest& write);
    void add_write(const TracedRequest& write);
    void add_excess(ByteRange write, std::uint64_t unit);
    void add_to_task(const TracedRequest& request, bool conforms);

    std::uint64_t block_bytes_;
    std::optional<std::uint64_t> own_unit_bytes_;
    std::array<OperationFit, 3> operations_;  ///< with a place for every rule and class
    std::vector<UnitTally> units_;            ///< the standard sizes, then the namespace's own
    std::array<RunEnd, open_runs> runs_{};    ///< the latest first
    std::array<ExcessTally, 3> excess_{};     ///< by ExcessCause
    std::map<std::string, TaskTally, std::less<>> tasks_;
};

}  // namespace nvmelens
