#pragma once

#include "cli/render/screen.hpp"
#include "fields/table.hpp"
#include "nvmelens/saved_trace.hpp"
#include "nvmelens/write_counters.hpp"

namespace nvmelens::cli {

/// The result of `align trace`.
struct TraceReport {
    TraceOrigin origin;
    WorkloadFit fit;
    MeasuredWrites measured;
    std::optional<double> seconds;
    bool interrupted = false;
    std::optional<int> command_exit_code;
};

void draw_align_trace(View envelope, Screen& screen);

}  // namespace nvmelens::cli
