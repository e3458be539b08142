#pragma once

#include "nvmelens/report.hpp"

// Keeps DriveReport::absent working. Programs written for release 0.2.0 read and write it to mark unknown values.

namespace nvmelens {

/// Derives `absent` from what is unknown. Each public function that makes a report calls it.
void fill_absent(DriveReport& report);

bool has_edited_absent(const DriveReport& report);

/// Gives `report` itself or, if a program has edited its `absent`, a copy whose unknown members match `absent`. Each
/// public function that judges a report reads it through this.
class AsEdited {
public:
    explicit AsEdited(const DriveReport& report);

    const DriveReport& operator*() const { return copy_ ? *copy_ : report_; }

private:
    const DriveReport& report_;
    std::unique_ptr<DriveReport> copy_;
};

}  // namespace nvmelens
